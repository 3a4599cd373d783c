"""Forbearance, borrowers and replacements, added at random to a synthetic tape."""

import random
from collections import defaultdict

from support.synthetic.messy_tapes import MONTHLY

POLICY = {"probation_months": 3, "default_level": "borrower"}


def with_changes(rows, seed):
    """A loan replaces one whose rows end about when its own begin, if there is one."""
    rng = random.Random(seed)
    months = defaultdict(list)
    for row in rows:
        months[row["lender"], row["loan_id"]].append(MONTHLY.period(row["as_of"]))
    loans = sorted(months, key=lambda loan: (min(months[loan]), loan))
    fixed, free = {}, []
    for loan in loans:
        ending = (
            old
            for old in free
            if old[0] == loan[0] and -1 <= min(months[loan]) - max(months[old]) <= 3
        )
        if replaced := next(ending, None):
            free.remove(replaced)
        free.append(loan)
        fixed[loan] = {
            "replaces": replaced and replaced[1],
            "borrower_id": rng.choice([None, *"abcdefgh"]),
        }
    return [
        row
        | fixed[row["lender"], row["loan_id"]]
        | {"is_forborne": rng.choice([True, False, False, None])}
        for row in rows
    ]
