"""Loan histories rebuilt from one row per loan, a month at a time."""

from decimal import ROUND_HALF_UP, Decimal

from support.slow.loans import CLOSINGS, ZERO, Loan, Rules, SlowBook, follow

MONTHLY = Rules()


def slow_outcomes(rows, rules, extract_date):
    start = min(rules.period(row["originated_on"]) for row in rows)
    periods = set(range(start, rules.period(extract_date) + 1))
    loans = []
    for row in rows:
        loan = Loan(
            row.get("lender"),
            row["loan_id"],
            rules.period(row["originated_on"]),
            row["original_principal"],
            fixed=row,
            is_survivor=False,
        )
        history = list(_history(row, MONTHLY.period(extract_date)))
        follow(loan, history, periods, (start, max(periods)), rules)
        loans.append(loan)
    return SlowBook(rules, loans, periods, has_balances=True, is_reconstructed=True)


def _history(row, extract):
    """The month-end snapshots that the row stands for."""
    status = row["status"]
    granted = MONTHLY.period(row["originated_on"])
    closed = row["closed_on"] and MONTHLY.period(row["closed_on"])
    paid = row["last_paid_on"] and MONTHLY.period(row["last_paid_on"])
    if status == "repaid":
        paid = paid or closed
        closed = closed or paid
    else:
        paid = paid or granted
        closed = closed or min(paid + 5, extract)
    if status in CLOSINGS:
        # Later payments are recoveries.
        paid = min(paid, closed)

    term = row["term_months"] or (paid - granted if status == "repaid" else None)
    final = _final_principal(row, _annuity(row, term, paid - granted))
    for month in range(granted, extract + 1):
        snapshot = {"as_of": MONTHLY.last_day(month), "status": "open"}
        if status in CLOSINGS and month == closed:
            money = {name: row[name] for name in ("lost_principal", "sale_proceeds")}
            yield {**snapshot, **money, "status": status, "principal": final}
            return
        if month < paid:
            balance = _annuity(row, term, month - granted)
            yield {**snapshot, "principal": max(balance, final), "days_past_due": 0}
        elif status == "repaid":
            yield {**snapshot, "principal": ZERO, "days_past_due": 0}
        else:
            if status == "default" and month == extract:
                snapshot["status"] = "default"
            yield {**snapshot, "principal": final, "days_past_due": 30 * (month - paid)}


def _final_principal(row, scheduled):
    if row["status"] == "repaid":
        return ZERO
    if row["principal"] is not None and row["status"] not in CLOSINGS:
        return row["principal"]
    if row["principal"]:
        return row["principal"]
    lost, proceeds = row["lost_principal"], row["sale_proceeds"]
    if lost is None or (row["status"] == "sold" and proceeds is None):
        return scheduled
    return lost + (proceeds or ZERO)


def _annuity(row, term, payments):
    """The balance after some level instalments, paid one by one."""
    balance = row["original_principal"]
    if not term:
        return balance
    rate = Decimal(row["interest_rate"] or 0) / 12
    instalment = balance * rate / (1 - (1 + rate) ** -term) if rate else balance / term
    for _ in range(min(payments, term)):
        balance += balance * rate - instalment
    return max(balance, ZERO).quantize(Decimal("0.01"), ROUND_HALF_UP)
