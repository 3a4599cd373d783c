"""Seeded synthetic tapes with every fault that real ones have, and far more often."""

import random
from datetime import date
from decimal import Decimal

from support.slow.loans import CLOSINGS, ZERO, Rules

MONTHLY = Rules()
START = MONTHLY.period(date(2019, 11, 1))
END = START + 25
# Each lender's first and last month: one joins late and one stops reporting.
LENDERS = {"north": (START, END), "south": (START + 4, END), "west": (START, END - 4)}
FIXED = ("originated_on", "original_principal", "product", "region")
MONEY = ("principal", "original_principal", "lost_principal", "sale_proceeds")


def messy_tape(seed, loans=60):
    """Shuffled snapshots of `loans` loans a lender, under ids that all lenders use."""
    rng = random.Random(seed)
    # Three months in a row, so that a quarterly book has a hole as well.
    hole = START + rng.choice([8, 11, 14])
    missing = {START + 6, hole, hole + 1, hole + 2}
    rows = []
    for lender, (first, last) in LENDERS.items():
        skipped = missing | {rng.randint(first + 1, last - 1)}
        for number in range(loans):
            loan = _grant(rng, lender, number, rng.randint(first - 5, last))
            for row in _life(rng, loan, last):
                month = MONTHLY.period(row["as_of"])
                if month >= first and month not in skipped:
                    rows.append(row)
    rng.shuffle(rows)
    return rows


def messy_outcomes(seed, loans=150):
    """One row a loan, as known at the end of month END."""
    rng = random.Random(seed)
    rows = []
    for number in range(loans):
        granted = rng.randint(START, END)
        loan = _grant(rng, rng.choice(list(LENDERS)), number, granted)
        # A multiple of 8 never amortises to an exact half cent, which rounds two ways.
        loan["original_principal"] = Decimal(8 * rng.randint(60, 2500))
        status = rng.choice(["open", "default", "repaid", "repaid", *CLOSINGS])
        paid = rng.randint(granted, END)
        closed = _day(rng, min(max(paid + rng.randint(-2, 8), granted), END))
        left = _part(rng, loan["original_principal"])
        loss = _part(rng, left)
        is_loss = status in ("written_off", "sold")
        has_paid = status == "repaid" or rng.random() < 0.85
        row = {
            **loan,
            "term_months": rng.choice([6, 12, 36, None]),
            "interest_rate": rng.choice(["0.06", "0.249", "0", None]),
            "status": status,
            "last_paid_on": MONTHLY.first_day(paid) if has_paid else None,
            "closed_on": rng.choice([closed, None]) if status in CLOSINGS else None,
            "principal": rng.choice([left, left, ZERO, None]),
            "lost_principal": rng.choice([loss, None]) if is_loss else None,
            "sale_proceeds": rng.choice([left - loss, None]) if is_loss else None,
        }
        rows.append({**row, "principal": ZERO} if status == "repaid" else row)
    return rows


def without(rows, *columns):
    return [{k: v for k, v in row.items() if k not in columns} for row in rows]


def _grant(rng, lender, number, month):
    return {
        "lender": lender,
        # 7 and 007 are different loans.
        "loan_id": "00" * (number % 2) + str(number // 2),
        "originated_on": _day(rng, month),
        "original_principal": Decimal(rng.randint(50_000, 2_000_000)) / 100,
        "product": rng.choice(["car", "cash", "l'été"]),
        "region": rng.choice(["coast", "hills", None]),
    }


def _life(rng, loan, last):
    granted = MONTHLY.period(loan["originated_on"])
    first_seen = granted + rng.choice([0, 0, 0, 1, 4])
    principal, lost, days = loan["original_principal"], ZERO, 0
    for month in range(granted, last + 1):
        if rng.random() < 0.03:
            return
        days = _next_days(rng, days)
        if days == 0:
            principal -= _part(rng, principal / 5)
        elif rng.random() < 0.1:
            principal += _part(rng, principal / 3)
        if rng.random() < (0.1 if days > 60 else 0.005):
            written_off = _part(rng, principal / 2)
            principal, lost = principal - written_off, lost + written_off
        if rng.random() < 0.02:
            loan = {**loan, "product": "moved", "original_principal": Decimal(1)}

        row = _open_row(rng, loan, month, days, principal, lost)
        is_closing = rng.random() < (0.2 if days > 90 else 0.05)
        if is_closing:
            row |= _closing(rng, principal, lost)
        if month >= first_seen and rng.random() > 0.08:
            if rng.random() < 0.1:
                early = _open_row(rng, loan, month, 200, principal + 9, lost)
                yield {**early, "as_of": MONTHLY.first_day(month)}
            yield row
        if is_closing and rng.random() < 0.7:
            return


def _next_days(rng, days):
    if days == 0:
        return rng.choice([1, 29, 30, 31, 95]) if rng.random() < 0.25 else 0
    return rng.choice([0, days, days + 30, days + 30, days + 30, days + 31])


def _open_row(rng, loan, month, days, principal, lost):
    status = rng.choices(["open", None, "default"], [80, 17, 3])[0]
    arrears = rng.choice([ZERO, Decimal(50), Decimal("50.01"), 400, 400, 400, None])
    return {
        **loan,
        "as_of": rng.choice([MONTHLY.last_day(month), _day(rng, month)]),
        "status": status,
        "days_past_due": None if status and rng.random() < 0.08 else days,
        "arrears": arrears if days else ZERO,
        "principal": rng.choices([principal, None, ZERO], [88, 9, 3])[0],
        "lost_principal": rng.choice([lost, lost, lost, None, min(lost, 1)]),
        "sale_proceeds": None,
    }


def _closing(rng, principal, lost):
    status = rng.choice(CLOSINGS)
    price = rng.choice([_part(rng, principal), principal + 5, ZERO, None, None])
    losses = [None, lost, lost + _part(rng, principal), lost + principal]
    return {
        "status": status,
        "principal": rng.choice([principal, ZERO, None]),
        "lost_principal": rng.choice(losses[:2] * 4 + losses[2:3])
        if status == "repaid"
        else rng.choice(losses),
        "sale_proceeds": None if status == "repaid" else price,
    }


def _day(rng, month):
    return MONTHLY.first_day(month).replace(day=rng.randint(2, 28))


def _part(rng, amount):
    return (amount * rng.randint(5, 95) / 100).quantize(Decimal("0.01"))
