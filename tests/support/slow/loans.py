"""Each loan's state in each period, worked out one loan at a time.

This follows docs/methods/vintage.md and shares nothing with the SQL that it checks.
A period is an integer: months, or quarters, since the year 0.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal

ZERO = Decimal(0)
CLOSINGS = ("repaid", "written_off", "sold")


@dataclass(frozen=True)
class Rules:
    """The `[policy]` section, with its defaults."""

    frequency: str = "month"
    default_dpd: int = 90
    materiality: int = 0
    dpd_edges: tuple = (30, 60, 90, 120, 150, 180)
    segments: tuple = ()
    lexis_measure: str = "npl_ratio"
    lexis_dpd: int | None = None
    vanished: str = "by_last_state"
    missing_origination: str = "error"
    old_vintages: str = "flag"
    late_lender_months: int = 12

    @property
    def months(self):
        return 3 if self.frequency == "quarter" else 1

    def period(self, day):
        return (day.year * 12 + day.month - 1) // self.months

    def first_day(self, period):
        year, month = divmod(period * self.months, 12)
        return date(year, month + 1, 1)

    def last_day(self, period):
        return self.first_day(period + 1) - timedelta(days=1)

    def band(self, days):
        low = 0
        for high in self.dpd_edges:
            if days <= high:
                return f"dpd_{low}_{high}" if high else "dpd_0"
            low = high + 1
        return f"dpd_{low}_plus"

    @property
    def classes(self):
        days = (*self.dpd_edges, self.dpd_edges[-1] + 1)
        return [*map(self.band, days), "repaid", "lost"]


@dataclass(frozen=True)
class State:
    """A loan at the end of a period."""

    risk_class: str
    principal: Decimal
    lost: Decimal = ZERO
    is_default: bool = False
    is_lexis_default: bool = False
    has_had_loss: bool = False
    original: Decimal = ZERO
    # The principal at the first default or loss; None until there is one.
    first_default: Decimal | None = None
    first_lexis_default: Decimal | None = None
    # False where the state is assumed: before the first row, in a gap, after the last.
    is_reported: bool = False

    @property
    def is_open(self):
        return self.risk_class not in ("repaid", "lost")


@dataclass
class Loan:
    lender: str | None
    loan_id: str
    vintage: int
    original: Decimal
    fixed: dict
    is_survivor: bool
    states: dict = field(default_factory=dict)
    lender_periods: set = field(default_factory=set)


@dataclass
class SlowBook:
    rules: Rules
    loans: list
    reported_periods: set
    has_balances: bool
    is_reconstructed: bool = False


def slow_book(tape, rules, loan_file=()):
    """Follow every loan of `tape`, a list of rows with canonical column names."""
    histories, reported = defaultdict(list), defaultdict(set)
    for row in sorted(tape, key=lambda row: row["as_of"]):
        histories[row.get("lender"), row["loan_id"]].append(row)
        reported[row.get("lender")].add(rules.period(row["as_of"]))
    records = {(row.get("lender"), row["loan_id"]): row for row in loan_file}
    periods = set().union(*reported.values())

    loans = []
    for (lender, loan_id), rows in histories.items():
        first = rows[0]
        fixed = records.get((lender, loan_id), first)
        vintage = rules.period(fixed.get("originated_on") or first["as_of"])
        balances = (row.get("principal") for row in rows)
        original = _given(fixed.get("original_principal"), *balances, ZERO)
        start = min(reported[lender])
        if (start - min(periods)) * rules.months <= rules.late_lender_months:
            start = min(periods)
        is_survivor = vintage < start
        if is_survivor and rules.old_vintages == "exclude":
            continue
        loan = Loan(lender, loan_id, vintage, original, fixed, is_survivor)
        follow(loan, rows, reported[lender], (start, max(periods)), rules)
        loans.append(loan)
    return SlowBook(rules, loans, periods, has_balances="principal" in tape[0])


def follow(loan, rows, lender_periods, span, rules):
    """Fill `loan.states`, from granting or the span's start, to its end."""
    start, end = span
    loan.lender_periods = lender_periods
    latest = {rules.period(row["as_of"]): row for row in rows}
    state = State(rules.band(0), loan.original, original=loan.original)
    for period in range(max(loan.vintage, start), end + 1):
        state = replace(state, is_reported=False)
        if not state.is_open:
            pass
        elif period in latest:
            row = latest[period]
            move = _close if row.get("status") in CLOSINGS else _stay_open
            state = replace(move(state, row, rules), is_reported=True)
        elif period > max(latest) and period in lender_periods:
            state = _vanish(state, rules)
        loan.states[period] = state


def _stay_open(before, row, rules):
    is_declared = row.get("status") == "default"
    days = _given(row.get("days_past_due"), rules.default_dpd + 1 if is_declared else 0)
    is_material = row.get("arrears") is None or row["arrears"] > rules.materiality
    lexis_dpd = _given(rules.lexis_dpd, rules.default_dpd)
    lost = max(row.get("lost_principal") or ZERO, before.lost)
    state = replace(
        before,
        risk_class=rules.band(days),
        principal=_given(row.get("principal"), before.principal),
        lost=lost,
        is_default=is_declared or (is_material and days > rules.default_dpd),
        is_lexis_default=is_declared or (is_material and days > lexis_dpd),
        has_had_loss=before.has_had_loss or _is_material(lost, before, rules),
    )
    # What was written off in this period was still principal when the loss struck.
    return _remember_default(state, state.principal + lost - before.lost)


def _close(before, row, rules):
    at_stake = row.get("principal") or before.principal
    stated, proceeds = row.get("lost_principal"), row.get("sale_proceeds")
    if stated is not None:
        stated = max(stated - before.lost, ZERO)
    shortfall = max(at_stake - (proceeds or ZERO), ZERO)

    is_lost = row["status"] == "written_off"
    if row["status"] == "repaid":
        loss = stated or ZERO
    elif row["status"] == "written_off":
        loss = _given(stated, shortfall)
    elif proceeds:
        loss = min(stated, shortfall) if stated else shortfall
    elif stated or (stated == 0 and proceeds is None):
        loss = stated
    else:
        loss = at_stake if before.is_default else ZERO
        is_lost = before.is_default and "principal" not in row
    lost = before.lost + loss
    is_material = _is_material(lost, before, rules)
    if loss > 0 and not is_material:
        is_seized = row["status"] == "written_off" and bool(proceeds)
        is_lost = is_seized or (before.is_default and row["status"] != "repaid")
    return _closed(before, max(at_stake, loss), lost, is_lost or is_material)


def _is_material(lost, state, rules):
    return lost > 0 and (lost > rules.materiality or lost * 20 >= state.original)


def _vanish(before, rules):
    if rules.vanished == "carry":
        return before
    by_last_state = rules.vanished == "by_last_state" and before.is_default
    is_lost = rules.vanished == "lost" or by_last_state
    lost = before.lost + (before.principal if is_lost else ZERO)
    return _closed(before, before.principal, lost, is_lost)


def _closed(before, at_stake, lost, is_lost):
    is_lost = is_lost or before.has_had_loss
    state = replace(
        before,
        risk_class="lost" if is_lost else "repaid",
        principal=ZERO,
        lost=lost,
        is_default=False,
        is_lexis_default=False,
        has_had_loss=is_lost,
    )
    return _remember_default(state, at_stake)


def _remember_default(state, principal):
    if state.first_default is None and (state.is_default or state.has_had_loss):
        state = replace(state, first_default=principal)
    is_late = state.is_lexis_default or state.has_had_loss
    if state.first_lexis_default is None and is_late:
        state = replace(state, first_lexis_default=principal)
    return state


def _given(*values):
    return next(value for value in values if value is not None)
