"""How much time a period's moves stand for, when loans are missing from some tapes."""

import numpy as np

from vintagelab.models.shared.arrays import Floats


def periods_covered(open_loans: Floats, seen: Floats) -> Floats:
    """By period: its loans seen, plus the periods missed by those that are seen again.

    Pools do not say which loans came back, so a fall in the missing is taken for it.
    """
    covered, waiting, missing_before = seen.astype(float), 0.0, 0.0
    for period, missing in enumerate(np.maximum(open_loans - seen, 0)):
        if missing < missing_before:
            returned = waiting * (1 - missing / missing_before)
            covered[period] += returned
            waiting -= returned
        waiting, missing_before = waiting + missing, missing
    return covered
