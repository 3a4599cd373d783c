"""A `[[source]]` for each group of files."""

from collections.abc import Sequence
from pathlib import Path

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.init import shapes
from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.draft import SourceDraft
from vintagelab.pipelines.init.groups import Group
from vintagelab.pipelines.init.guesses.cards import cards_in
from vintagelab.pipelines.init.guesses.doubts import ask_unit
from vintagelab.pipelines.init.guesses.fields import map_fields
from vintagelab.pipelines.init.guesses.formats import settle_dates, settle_decimal
from vintagelab.pipelines.init.guesses.matching import Match
from vintagelab.pipelines.init.guesses.recognition import (
    HISTORIES,
    heads_cells,
    recognise,
)
from vintagelab.pipelines.init.paths import date_in_names, patterns
from vintagelab.pipelines.init.policy import suggest_segments
from vintagelab.pipelines.init.scenarios import loss_model
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.readers.columns.presets import (
    preset_kind,
    preset_list,
    preset_options,
)
from vintagelab.pipelines.readers.names import attribute_name, key, listed
from vintagelab.pipelines.readers.values.conversion import convert
from vintagelab.pipelines.readers.values.spellings import readings, without_time

_ROWS = {
    "snapshots": "One row a loan and date.",
    "loans": "One row a loan, as granted.",
    "outcomes": "One row a loan, with how it ended. Its history is rebuilt.",
    "schedule": "One row an instalment.",
    "payments": "One row a payment.",
    "triangle": "Figures by vintage and age.",
    "macro": "Series about the economy.",
    "lender_panel": "One row a lender and period.",
    "table": "A plain table, for your own SQL and models. No mart reads it.",
}


def draft_sources(
    groups: Sequence[Group], folder: Path, stated_kind: str | None = None
) -> list[SourceDraft]:
    kinds = [stated_kind or _kind(group) for group in groups]
    has_loans = "loans" in kinds or "outcomes" in kinds
    has_book = has_loans or "snapshots" in kinds
    # Payments alone cannot name the lender: theirs is the bank that paid.
    has_lenders = any(
        Match(group.columns, kind).has("lender")
        for group, kind in zip(groups, kinds, strict=True)
        if "payments" in kinds and kind in ("loans", "schedule")
    )
    drafts: list[SourceDraft] = []
    for group, kind in zip(groups, kinds, strict=True):
        if group.columns:
            kind = _beside_the_others(group, kind, kinds)
        draft = _draft(group, kind, folder, has_loans, has_lenders)
        base, copy = draft.name, 1
        while any(other.name == draft.name for other in drafts):
            draft.name = f"{base}_{(copy := copy + 1)}"
        if paths := [table.scenarios for table in group.tables if table.scenarios]:
            draft.model = loss_model(draft.name, paths, has_book)
        drafts.append(draft)
    return drafts


def _kind(group: Group) -> str | None:
    if preset := group.tables[0].settings.get("preset"):
        return preset_kind(preset)
    if not group.columns:
        return None
    kind = recognise(group)
    if not (
        group.columns[0].rows.any("true") or KINDS[kind or "table"].may_have_no_rows
    ):
        raise DataError(f"{group.paths[0]}: it has a header but no rows.")
    return kind


def _beside_the_others(
    group: Group, kind: str | None, kinds: Sequence[str | None]
) -> str | None:
    """A list of loans with a status is their history only if nothing else is."""
    if kind == "outcomes" and {"snapshots", "schedule"} & set(kinds):
        return "loans"
    if kind == "triangle" and set(HISTORIES) & set(kinds):
        return "table"  # The loans give marts.lexis.
    if kind == "loans" and not set(HISTORIES) & set(kinds):
        return "outcomes" if Match(group.columns, "outcomes").has("status") else kind
    return kind


def _draft(
    group: Group, kind: str | None, folder: Path, has_loans: bool, has_lenders: bool
) -> SourceDraft:
    first = group.tables[0]
    stem = attribute_name(first.settings.get("sheet") or first.path.name.split(".")[0])
    name = {"snapshots": "tape", "table": stem, None: stem}.get(kind, kind)
    draft = SourceDraft(str(name), kind, _ROWS.get(kind or "", ""))
    preset = first.settings.get("preset")
    if first.scenarios:
        draft.name, draft.about = "scenarios", "Paths of the economy, by scenario."
    if kind is None:
        names = listed([column.name for column in group.columns], 20)
        draft.settings.ask(
            "kind",
            question=f"which kind is it: {', '.join(KINDS)}? Then give `columns`."
            + f" It has {names}." * bool(names),
        )
    elif not preset:
        draft.settings.put("kind", value=kind)
    grows = kind in ("snapshots", "payments") and not preset
    paths = patterns(group.paths, folder, grows=grows)
    draft.settings.put("path", value=paths if paths[1:] else paths[0])
    for setting, value in first.settings.items():
        draft.settings.put(setting, value=value)
    shapes.describe_side_by_side(draft, first.rows)
    if preset:
        draft.fields = set(preset_options(preset).columns)
        draft.segments = preset_list(preset, "segments")
        draft.materiality = sum(map(int, preset_list(preset, "materiality")))
    elif not group.columns:
        question = 'it has no header. Name its columns, as in ["loan_id", "as_of"].'
        draft.settings.ask("header", question=question)
    elif kind in _ROWS and KINDS[kind].fields:  # A survey's names are canonical.
        match = Match(group.columns, kind)
        _describe_columns(draft, group, match, has_loans, has_lenders)
    return draft


def _describe_columns(
    draft: SourceDraft, group: Group, match: Match, has_loans: bool, has_lenders: bool
) -> None:
    notes = {n for n in group.columns[0].rows.notes if not n.startswith("Skipped")}
    draft.about = " ".join([draft.about, *sorted(notes)])
    across = shapes.vintages_across(group.columns) if match.kind == "triangle" else []
    skip = (
        {"vintage", "value", *KINDS[match.kind].one_of} - {*match.found}
        if across
        else _stacked_fields(match)
    )
    found = {name: c for name, c in match.found.items() if name not in skip}
    types = {name: match.fields[name].type for name in found}
    settle_dates({n: c for n, c in found.items() if types[n] == "date"}, draft.settings)
    numbers = [c for n, c in found.items() if types[n] not in ("date", "text")]
    numbers += [c for c in match.spare if skip and c.is_number]
    amounts = [column for name, column in found.items() if types[name] == "money"]
    settle_decimal(numbers, amounts, draft.settings)
    if match.kind == "triangle":
        ask_unit(across or _cells(match), draft.settings)
    if match.kind == "payments" and not any(c.filled for c in group.columns):
        question = "it has no payments. What is the last day that it covers?"
        draft.settings.ask("extract_date", question=question)
    if match.kind == "payments" and match.has("lender") and not has_lenders:
        skip.add("lender")
        if key(match.found["lender"].name) == "lender":
            why = "No other source names a lender."
            draft.columns.put("lender", value={"sql": "null"}, why=why)
    if match.kind == "snapshots":
        if has_loans:  # The loans file outranks the tape, so doubts here do not matter.
            skip |= {"originated_on", "original_principal"} - set(found)
        if not match.has("as_of") and _date_from_names(draft, group):
            skip.add("as_of")
    if match.kind == "outcomes":
        _extract_date(draft, group)
    cards = cards_in(match)
    if cards == "none":
        skip.add("credit_limit")
    elif cards == "all":
        skip |= {"original_principal", "term_months"} - set(found)
        draft.about += " They have limits, so they are taken for cards or credit lines."
    draft.fields = map_fields(match, draft.columns, skip)
    draft.segments = suggest_segments(match)
    draft.has_only_cards = cards == "all"
    shapes.settle_refilings(match, draft)
    draft.months |= shapes.vintage_months(across)
    if match.personal and KINDS[match.kind].has_attributes:
        _without_people(draft, group, match)
    if cards == "some":  # Or the term loans would have no share of the amount lent.
        draft.segments.insert(0, "term_or_revolving")
    if dates := found.get("vintage" if match.kind == "triangle" else "as_of"):
        draft.months = _months(dates)


def _without_people(draft: SourceDraft, group: Group, match: Match) -> None:
    """Unless `attributes` lists some, every spare column goes into the warehouse."""
    shared = frozenset.intersection(*(table.keys for table in group.tables))
    kept = [c.name for c in (*match.spare, *match.links) if key(c.name) in shared]
    count = len(match.personal)
    why = (
        f"The other columns to keep. Not listed: {count} that seem{'s' * (count == 1)} "
        "to name or identify people."
    )
    draft.settings.put("attributes", value=kept, why=why)
    names = {"lender", *map(attribute_name, kept)}
    draft.segments = [name for name in draft.segments if name in names]


def _cells(match: Match) -> list[Column]:
    """A triangle's columns of values, unless the header says that they are percent."""
    if value := match.found.get("value"):
        return [value] if value.is_number and "percent" not in value.ideas else []
    return [c for c in match.spare if heads_cells(c.name) and c.is_number]


def _stacked_fields(match: Match) -> set[str]:
    """In a wide file, the fields that its headers and cells hold."""
    wide = KINDS[match.kind].wide
    if not wide or match.has(wide.heading) or match.has("as_of"):
        return set()
    match.found.pop(wide.cell, None)
    if match.kind == "triangle" and not match.has("vintage"):
        match.found["vintage"] = match.columns[0]
    return {wide.heading, wide.cell, *KINDS[match.kind].one_of}


def _date_from_names(draft: SourceDraft, group: Group) -> bool:
    if not (found := date_in_names(group.paths)):
        return False
    sql, days = found
    # A file of the 5th was probably drawn then, and speaks of the month before.
    if all(len(options) == 1 and min(options).day >= 28 for options in days):
        why = "No column gives the date of the balances, but each file's name does."
        draft.columns.put("as_of", value={"sql": sql}, why=why)
        draft.months = {day.year * 12 + day.month for (day,) in days}
    else:
        draft.columns.ask(
            "as_of",
            question="which column gives the date of the balances? If it is the date "
            f"in the file's name, write {{ sql = '''{sql}''' }}.",
        )
    return True


def _extract_date(draft: SourceDraft, group: Group) -> None:
    """Open loans are followed to the extract's date, if a column gives it."""
    column = Match(group.columns, "snapshots").found.get("as_of")
    if column and column.distinct == 1 and "close" not in column.ideas:
        days = set(readings(without_time(column.commonest[0]), "as_of").values())
        if len(days) == 1:
            why = f"From {column.name!r}. Change it with each new extract."
            draft.settings.put("extract_date", value=days.pop(), why=why)
        else:
            question = f"when was it drawn? Write {column.commonest[0]} as 2024-01-31."
            draft.settings.ask("extract_date", question=question)


def _months(column: Column) -> set[int]:
    try:
        day = convert(column.rows, column.value, "date", "as_of").sql
    except DataError:  # It has been asked about.
        return set()
    found = column.rows.fetch(f"distinct year({day}) * 12 + month({day})")
    return {month for (month,) in found if month}
