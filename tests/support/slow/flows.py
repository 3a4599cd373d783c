"""Roll rates, speeds, indicators and the reconciliation, one loan at a time.

This follows docs/methods/flows.md. Each function yields a loan's contributions as
(key, {column: number}), which `summed` adds up for the book or its segments.
"""

from collections import Counter, defaultdict

from support.slow.loans import CLOSINGS, ZERO


def latest_rows(tape, rules):
    rows = defaultdict(dict)
    for row in sorted(tape, key=lambda row: row["as_of"]):
        rows[row["lender"], row["loan_id"]][rules.period(row["as_of"])] = row
    return rows


def summed(contribute, slow, tape, attribute=None):
    rows, sums = latest_rows(tape, slow.rules), defaultdict(Counter)
    for loan in slow.loans:
        segment = (loan.fixed[attribute] or "(missing)",) if attribute else ()
        for key, parts in contribute(loan, rows[loan.lender, loan.loan_id], slow.rules):
            sums[*segment, *key].update(parts)
    return sums


def rolls(loan, rows, rules):
    for period, before, now in _steps(loan):
        if before and before.is_reported:
            to_class = now.risk_class if _is_observed(now) else "not_reported"
            is_vanished = not now.is_open and not now.is_reported
            yield (
                (rules.last_day(period), before.risk_class, to_class),
                {"loans": 1, "amount": before.principal, "vanished_loans": is_vanished},
            )


def speeds(loan, rows, rules):
    for period, before, now in _steps(loan):
        yield (rules.last_day(period),), _speeds(loan, rows, rules, period, before, now)


def vintage_speeds(loan, rows, rules):
    for key, parts in speeds(loan, rows, rules):
        yield (rules.first_day(loan.vintage), *key), parts


def indicators(loan, rows, rules):
    """Needs a default at 90 days, like the last of the three thresholds."""
    first, lost, fpd = {}, ZERO, {}
    for period, now in loan.states.items():
        was_open = period - 1 not in loan.states or loan.states[period - 1].is_open
        if was_open and _is_observed(now):
            row = rows.get(period, {})
            days = row.get("days_past_due") or 0
            if not now.is_open or row.get("arrears") in range(rules.materiality + 1):
                days = 0
            for edge in (30, 60, 90):
                if now.first_default is not None:
                    first.setdefault(edge, now.first_default)
                elif days > edge:
                    first.setdefault(edge, now.principal + now.lost - lost)
            age = period - loan.vintage
            if age == 2 or (age < 2 and not now.is_open):
                fpd = {"fpd_base_loans": 1, "fpd_loans": 30 in first}
        lost = now.lost
        parts = {"originated_loans": 1, "lost_amount": lost, **fpd}
        for edge, amount in first.items():
            parts |= {f"ever_{edge}_loans": 1, f"ever_{edge}_amount": amount}
        yield (rules.first_day(loan.vintage), rules.last_day(period)), parts


def reconciliation(loan, rows, rules):
    for period, before, now in _steps(loan):
        row = rows.get(period)
        loss = now.lost - (before.lost if before else ZERO)
        held = before.principal if before else loan.original
        status = row["status"] if row else "vanished"
        if status == "written_off" and not now.has_had_loss:
            status = "repaid"
        if now.is_open:
            stake = now.principal + loss
        else:
            stake = max((row and row.get("principal")) or held, loss)
        start = stake if loan.is_survivor and not before else held
        if status == "repaid":
            stake = max(start, loss)
        entry = "first_seen" if loan.is_survivor else "new_lending"
        lines = {
            "opening" if before else entry: start,
            "drawdown" if stake > start else "repayment": abs(stake - start),
        }
        if now.is_open:
            lines |= {"write_off": loss, "closing": now.principal}
            if not row:
                lines["carried" if period > min(rows) else "unseen"] = now.principal
            elif row.get("principal") is None:
                lines["empty_balance"] = now.principal
        else:
            kept, lost = _EXITS[status]
            lines |= {kept: stake - loss, lost: loss}
        parts = {f"{line}_amount": amount for line, amount in lines.items()}
        parts["opening_loans" if before else "entered_loans"] = 1
        parts["closing_loans" if now.is_open else "exited_loans"] = 1
        parts["unreported_loans"] = now.is_open and not row
        yield (rules.last_day(period),), parts
    for period, row in rows.items():
        parts = {"tape_loans": 1, "tape_amount": row.get("principal") or ZERO}
        if not loan.states[period].is_open:
            parts["after_closing_loans"] = 1
            parts["after_closing_amount"] = parts["tape_amount"]
        yield (rules.last_day(period),), parts


_EXITS = {
    "repaid": ("payoff", "write_off"),
    "written_off": ("recovery", "write_off"),
    "sold": ("sale", "sale_loss"),
    "vanished": ("vanished_repaid", "vanished_lost"),
}


def _steps(loan):
    """Each period to the loan's closing, with the states at its two ends."""
    for period, now in loan.states.items():
        before = loan.states.get(period - 1)
        if before is None or before.is_open:
            yield period, before, now


def _is_observed(state):
    return state.is_reported or not state.is_open


def _speeds(loan, rows, rules, period, before, now):
    row = rows.get(period, {})
    status = row.get("status")
    lost_before = before.lost if before else ZERO
    loss = now.lost - lost_before
    was_default = bool(before and before.is_default)
    is_presumed_lost = not (now.is_open or now.is_reported) and rules.vanished == "lost"
    has_loss = loss > 0 or status == "written_off" or is_presumed_lost
    has_loss = has_loss and now.has_had_loss  # Or it was within materiality.
    defaults = not was_default and (now.is_default or has_loss)

    parts = {}
    is_unpriced = (
        status == "sold"
        and not row.get("sale_proceeds")
        and (row.get("lost_principal") or 0) <= lost_before
        and (row.get("sale_proceeds") == 0 or row.get("lost_principal") is None)
    )
    is_bad = was_default or now.risk_class == "lost"
    if status in CLOSINGS and is_bad and not is_unpriced:
        held = before.principal if before else loan.original
        at_stake = max(row.get("principal") or held, loss)
        parts["liquidated_amount"] = at_stake + lost_before
        parts["liquidation_loss_amount"] = now.lost
    if not (before and before.is_reported and _is_observed(now)):
        return parts | {
            "unpaired_default_loans": defaults,
            "unpaired_loss_amount": loss,
        }

    parts |= {"paired_amount": before.principal, "net_loss_amount": loss}
    if was_default:
        cures = now.is_open and not now.is_default and not has_loss
        return parts | {"defaulted_loans": 1, "cured_loans": cures}
    parts |= {"performing_loans": 1, "performing_amount": before.principal}
    if defaults:
        parts |= {"new_default_loans": 1, "new_default_amount": before.principal}
    has_balances = rows[period - 1].get("principal") is not None and (
        row.get("principal") is not None or not now.is_open
    )
    has_terms = loan.fixed["term_months"] and loan.fixed["interest_rate"] is not None
    if has_balances and has_terms:
        scheduled = _scheduled(loan, rules, period, float(before.principal))
        ahead = max(scheduled - float(now.principal), 0)
        parts["scheduled_loans"], parts["scheduled_amount"] = 1, scheduled
        parts["prepaid_amount"] = 0.0 if defaults or status == "sold" else ahead
    return parts


def _scheduled(loan, rules, period, opening):
    granted, term = loan.fixed["originated_on"], loan.fixed["term_months"]
    rate = float(loan.fixed["interest_rate"]) / 12

    def instalments(period):
        end = rules.last_day(period)
        return (end.year - granted.year) * 12 + end.month - granted.month

    def pay(balance, months_left, months):
        if months >= months_left:
            return 0.0
        instalment = balance / sum((1 + rate) ** -n for n in range(1, months_left + 1))
        for _ in range(months):
            balance = balance * (1 + rate) - instalment
        return balance

    return min(
        pay(opening, term - instalments(period - 1), rules.months),
        pay(float(loan.original), term, instalments(period)),
    )
