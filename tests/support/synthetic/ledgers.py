"""A synthetic book as a schedule with payments, and as a servicer's snapshots of it."""

import calendar
import random
from datetime import date, timedelta
from decimal import Decimal

MONTHS = 18
PARTS = ("fees_due", "interest_due", "principal_due")


def day_in(month, day=31):
    year, month = 2023 + month // 12, month % 12 + 1
    return date(year, month, min(day, calendar.monthrange(year, month)[1]))


def synthetic_ledger(count, seed):
    """The rows of each kind of source."""
    rng = random.Random(seed)
    rows = {"loans": [], "schedule": [], "payments": [], "snapshots": []}
    for number in range(count):
        loan = {"lender": rng.choice("NS"), "loan_id": f"L{number}"}
        month, day = rng.randrange(10), rng.randint(1, 31)
        dues = [
            {
                "due_on": day_in(month + age, day),
                "fees_due": Decimal(rng.choice([0, 0, 250])) / 100,
                "interest_due": Decimal(rng.randrange(900)) / 100,
                "principal_due": Decimal(rng.randrange(9000, 30000)) / 100,
            }
            for age in range(1, rng.randint(3, 13))
        ]
        paid = list(_payments(rng, dues))
        grant = {
            "originated_on": day_in(month, day),
            "original_principal": sum(due["principal_due"] for due in dues),
            "product": rng.choice(["car", "cash"]),
        }
        rows["loans"].append(loan | grant)
        rows["schedule"] += [loan | due for due in dues]
        rows["payments"] += [loan | {"paid_on": d, "amount": a} for d, a in paid]
        rows["snapshots"] += [loan | row for row in _snapshots(month, dues, paid)]
    return rows


def _payments(rng, dues):
    """Early, late, partial, split and reversed; some borrowers stop."""
    for due in dues:
        amount = sum(due[part] for part in PARTS)
        day = due["due_on"] + timedelta(rng.choice([-20, 0, 0, 0, 3, 40, 100]))
        habit = rng.random()
        if habit < 0.04:
            return
        if habit < 0.08:
            yield day, amount - 60
        elif habit < 0.16:
            yield from [(day, amount / 2)] * 2
        else:
            yield day, amount
            if habit < 0.22 and due is not dues[-1]:
                yield day + timedelta(9), -amount


def _snapshots(first_month, dues, paid):
    """Hand each month's cash out afresh, part by part."""
    for month in range(first_month, MONTHS):
        as_of = day_in(month)
        cash = sum(amount for day, amount in paid if day <= as_of)
        principal = arrears = days = 0
        for due in dues:
            for part in PARTS:
                applied = min(cash, due[part])
                cash -= applied
                unpaid = due[part] - applied
                principal += unpaid * (part == "principal_due")
                if unpaid and due["due_on"] <= as_of:
                    arrears += unpaid
                    days = max(days, (as_of - due["due_on"]).days)
        # A last payment that bounces closes nothing.
        later = [(day, amount) for day, amount in paid if day > as_of]
        lowest = min(
            (sum(a for d, a in later if d <= day) for day, _ in later), default=0
        )
        is_repaid = not principal and cash + lowest >= 0
        yield {
            "as_of": as_of,
            "status": "repaid" if is_repaid else "open",
            "days_past_due": days,
            "principal": principal,
            "arrears": arrears,
        }
        if is_repaid:
            return
