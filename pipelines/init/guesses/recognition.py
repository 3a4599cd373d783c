"""What kind of source a group of files is."""

import re

from vintagelab.pipelines.init.groups import Group
from vintagelab.pipelines.init.guesses.matching import Match
from vintagelab.pipelines.init.paths import date_in_names
from vintagelab.pipelines.init.shapes import vintages_across
from vintagelab.pipelines.load.kinds import KINDS, Field, Kind
from vintagelab.pipelines.load.kinds.households import HOUSEHOLD_KINDS
from vintagelab.pipelines.readers.names import key
from vintagelab.pipelines.readers.shapes.triangles import months_in
from vintagelab.pipelines.readers.values.spellings import readings

# The kinds that say how loans fared.
HISTORIES = ("snapshots", "outcomes", "schedule", "payments")


def recognise(group: Group) -> str | None:
    """None for files that seem to be about loans, but are of no clear kind."""
    if (rows := group.tables[0].rows) and rows.options.side_by_side:
        return "snapshots"
    if vintages_across(group.columns):
        return "triangle"
    tape = Match(group.columns, "snapshots")
    if kind := _by_canonical_names(group, tape):
        return kind
    if tape.has("loan_id"):
        return _of_loans(group, tape)
    if kind := _of_totals(group):
        return kind
    if tape.may_have("days_past_due") or tape.has("status", "principal"):
        return "snapshots"
    if Match(group.columns, "loans").has("originated_on", "original_principal"):
        return "loans"
    return None if tape.may_have("loan_id") or _may_hide_loans(group) else "table"


def _by_canonical_names(group: Group, tape: Match) -> str | None:
    """Not `loans` or `outcomes`, whose columns a tape may have as well."""
    headers = {key(column.name) for column in group.columns}

    def has_required(kind: Kind) -> bool:
        required = (field for field in kind.fields if field.required)
        return all(headers & _names(field) for field in required) and (
            not kind.one_of or any(map(tape.has_header, kind.one_of))
        )

    # A series may be called anything, so a survey must own most of its columns.
    owned = {
        name: sum(bool(headers & _names(field)) for field in kind.fields)
        for name, kind in HOUSEHOLD_KINDS.items()
        if has_required(kind)
    }
    if owned and max(owned.values()) > max(1, len(headers) / 2):
        return max(owned, key=owned.__getitem__)
    if tape.has("days_past_due"):
        return "snapshots" if has_required(KINDS["snapshots"]) else None
    kinds = ("schedule", "payments", "lender_panel")
    return next((name for name in kinds if has_required(KINDS[name])), None)


def _names(field: Field) -> set[str]:
    return set(map(key, (field.name, *field.aliases)))


def heads_cells(header: str) -> bool:
    """Whether it names a column of a wide triangle: 3, M3, "MOB 3" or a date."""
    age = r"(?i)(m|q|t|mob|age|month|mes|edad|wiek)?[ _+]?\d{1,3}(\.0| ?m[a-z]*)?"
    has_unit = re.fullmatch(r"\D*\d{1,3}\D*", header) and months_in(header)
    return bool(re.fullmatch(age, header) or has_unit or readings(header, "vintage"))


def _of_loans(group: Group, tape: Match) -> str | None:
    is_dated = tape.has("as_of") or date_in_names(group.paths)
    if is_dated and tape.has("days_past_due"):
        return "snapshots"
    if not tape.has("days_past_due"):
        schedule = Match(group.columns, "schedule")
        if schedule.has("due_on") and schedule.may_have("principal_due"):
            due_on = schedule.found["due_on"]
            is_named = "due" in due_on.ideas or "instalment" in due_on.ideas
            if is_named and tape.repeats and schedule.changes(due_on):
                return "schedule"
        payments = Match(group.columns, "payments")
        if payments.has("paid_on", "amount") and any(
            "payment" in column.ideas for column in payments.found.values()
        ):
            return "payments"
    has_state = tape.may_have("days_past_due") or tape.may_have("status")
    if tape.repeats:
        return "snapshots" if has_state or tape.has("as_of", "principal") else None
    if Match(group.columns, "outcomes").has("status", "last_paid_on"):
        return "outcomes"
    if tape.has("days_past_due") or (has_state and is_dated and tape.has("principal")):
        return "snapshots"
    loans = Match(group.columns, "loans")
    return (
        "loans"
        if any(map(loans.may_have, ("originated_on", "original_principal")))
        else None
    )


def _of_totals(group: Group) -> str | None:
    triangle = Match(group.columns, "triangle")
    ages = sum(heads_cells(column.name) for column in group.columns)
    if triangle.has("vintage") and (
        ages > 1 or any(map(triangle.has, ("age", "as_of")))
    ):
        return "triangle"
    is_mostly_ages = ages >= max(3, len(group.columns) - 3)
    if is_mostly_ages and group.columns[0].could_be_dates("vintage"):
        return "triangle"
    panel = Match(group.columns, "lender_panel")
    has_rate = panel.has("default_rate") or panel.has("new_defaults")
    # Lenders' balances by period are a panel too, whatever its defaults are called.
    has_balance = panel.may_have("performing_before")
    if (has_rate or has_balance) and panel.has("lender", "period"):
        return "lender_panel"
    macro = Match(group.columns, "macro")
    if macro.has("period", "series", "value"):
        return "macro"
    if period := macro.found.get("period"):
        others = [c for c in group.columns if c is not period and c.filled]
        if period.distinct == period.filled and others:
            return "macro" if all(column.is_number for column in others) else None
    return None


def _may_hide_loans(group: Group) -> bool:
    """Headers in a language unknown to us may be those of a tape."""
    has_dates = any(c.could_be_dates() and not c.is_number for c in group.columns)
    return has_dates and not any(c.ideas == {"lender"} for c in group.columns)
