"""Files that need a shape: wide tapes, turned triangles, and rows filed again."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.draft import SourceDraft
from vintagelab.pipelines.init.guesses.matching import Match
from vintagelab.pipelines.init.words.vocabulary import could_be_loan_id, fit
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.readers.names import attribute_name, listed
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.readers.shapes.side_by_side import month_in, stack_months
from vintagelab.pipelines.readers.shapes.wide import COUNT
from vintagelab.pipelines.readers.values.spellings import readings, without_time

Families = dict[str, list[str]]  # The columns that each pattern matches.

# The months of a file whose headings only number them, until the user says.
_STAND_INS = [f"{2000 + n // 12}-{n % 12 + 1:02}" for n in range(1000)]
_STATES = ("days_past_due", "status")
_FILING = re.compile(
    r"(^|_)(filed|filing|refiled|submi|amend|revis|version|ver(_|$)|restat|correct"
    r"|updated|modified|loaded|load_|accession|wersja|versao|rectific|retific|korekt)"
)


def stack_side_by_side(rows: Rows) -> None:
    """Stack `rows`, if they are a tape with its months side by side."""
    names = [column.name for column in rows.columns]
    if not any(map(could_be_loan_id, names)):
        return
    dated = _dated_families(names)
    families = dated or _numbered_families(names)
    stems = {_stem(pattern): pattern for pattern in families}
    fixed = set(names).difference(*families.values())
    if not _hold_the_history(list(stems), fixed, len(names), is_dated=bool(dated)):
        return
    setting: dict[str, str | list[str]] = dict(stems)
    if not dated:
        setting["as_of"] = _STAND_INS[: len(next(iter(families.values())))]
    rows.options = rows.options.model_copy(update={"side_by_side": setting})
    stack_months(rows)


def describe_side_by_side(draft: SourceDraft, rows: Rows | None) -> None:
    if not rows or not (patterns := dict(rows.options.side_by_side)):
        return
    months = patterns.pop("as_of", None)
    draft.about = "One row a loan, with its months side by side."
    why = "Each becomes one column, under the name on the left. The star is the month."
    for name, pattern in patterns.items():
        draft.settings.put("side_by_side", name, value=pattern, why=why)
        why = ""
    if months:
        question = (
            f"which {len(months)} months are they, from the lowest number to the "
            'highest? List them, as in ["2024-03", "2024-02", "2024-01"].'
        )
        draft.settings.ask("side_by_side", "as_of", question=question)


def vintages_across(columns: Sequence[Column]) -> list[Column]:
    """A turned triangle's columns of values, less its rows of weights and means."""
    across = [c for c in columns[1:] if readings(without_time(c.name), "vintage")]
    if len(across) < 2 or any(could_be_loan_id(column.name) for column in columns):
        return []
    if (triangle := Match(columns, "triangle")).has("vintage"):
        return []
    down = triangle.found.get("age") or triangle.found.get("as_of") or columns[0]
    ages = [label for label in down.commonest if re.fullmatch(COUNT, label)]
    is_dated = triangle.has("as_of") and down.name.lower() in ("as_of", "period")
    if len(ages) < down.distinct / 2 and not is_dated:
        return []
    rows = down.rows
    figures = rows.select("*", rf"where {down.text.sql} ~ '.*\d.*'")
    kept = ", ".join(["_line", *(column.sql for column in rows.columns)])
    rows = replace(rows, table=f"(select {kept} from ({figures}))")
    return [Column(rows, column.value) for column in across]


def vintage_months(across: Sequence[Column]) -> set[int]:
    days = [readings(without_time(column.name), "as_of") for column in across]
    return {day.year * 12 + day.month for found in days for day in found.values()}


def settle_refilings(match: Match, draft: SourceDraft) -> None:
    """Where rows share a key, look for the column that says which is later."""
    kind = KINDS[match.kind]
    names = [name for name in kind.key if name != "lender" or match.has(name)]
    named = [c for c in match.spare if _FILING.search(attribute_name(c.name))]
    if not (named and kind.ranks_filings and match.has(*names)):
        return
    key = ", ".join(match.found[name].text.sql for name in names)
    telling = [
        column
        for column in named
        if column.rows.fetch(
            "1",
            f"group by {key} "
            f"having count(distinct coalesce({column.text.sql}, '')) > 1 limit 1",
        )
    ]
    if len(telling) == 1 and all(re.search(r"\d", v) for v in telling[0].commonest):
        why = "Some rows were filed more than once. The highest value here counts."
        draft.settings.put("latest_by", value=telling[0].name, why=why)
    elif telling:
        question = (
            "some rows were filed more than once. Which column of dates or numbers "
            f"says which is later? It may be {listed([c.name for c in telling])}."
        )
        draft.settings.ask("latest_by", question=question)


def _hold_the_history(
    stems: list[str], fixed: set[str], columns: int, *, is_dated: bool
) -> bool:
    """A plain tape may bring some months along, and any file has phone 1 to 3."""
    if _gives("days_past_due", fixed) and _gives("as_of", fixed):
        return False
    if any(fit(state, stem) for stem in stems for state in _STATES):
        return True
    if any(_gives(state, fixed) for state in _STATES):
        return False
    are_most = columns > 2 * len(fixed) and (is_dated or len(stems) > 1)
    return are_most or any(fit("principal", stem) for stem in stems)


def _dated_families(names: Sequence[str]) -> Families:
    """Patterns that each match one column a month, for the same months."""
    found: dict[str, dict[frozenset[date], str]] = defaultdict(dict)
    for name in names:
        if split := _split_at_month(name):
            found[split[0]][split[1]] = name
    alike: dict[object, Families] = defaultdict(dict)
    for pattern, columns in found.items():
        if len(columns) > 1:
            alike[frozenset(columns)][pattern] = list(columns.values())
    return _largest(alike.values())


def _numbered_families(names: Sequence[str]) -> Families:
    """Patterns that each match as many columns, numbered from 0 or 1."""
    found: dict[str, dict[int, str]] = defaultdict(dict)
    for name in names:
        if split := re.fullmatch(r"([^\d*]+)(\d{1,3})([^\d*]*)", name):
            found[f"{split[1]}*{split[3]}"][int(split[2])] = name
    alike: dict[object, Families] = defaultdict(dict)
    for pattern, columns in found.items():
        if len(columns) >= max(3, *columns):  # Not dpd_30, dpd_60 and dpd_90.
            alike[len(columns)][pattern] = list(columns.values())
    return _largest(alike.values())


def _largest(choices: Iterable[Families]) -> Families:
    return max(choices, key=lambda found: sum(map(len, found.values())), default={})


def _split_at_month(name: str) -> tuple[str, frozenset[date]] | None:
    """A heading with a star for the longest date in it, and what that could be."""
    if not re.search(r"\d\d", name) or "*" in name:
        return None
    words = list(re.finditer(r"\d+|[A-Z][a-z]+|[^\W\d_]+", name))[:12]
    spans = [(a.start(), b.end()) for a in words for b in words if a.start() < b.end()]
    for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
        if days := month_in(name[start:end]):
            return f"{name[:start]}*{name[end:]}", frozenset(days)
    return None


def _stem(pattern: str) -> str:
    """What the columns are called once they are one: dpd for dpd_m*."""
    stem = re.sub(r"(?i)(?<![a-z])(m|t|month|mes)[ _-]?\*", "", pattern)
    return attribute_name(stem) if re.search(r"\w", stem) else "monthly"


def _gives(field: str, names: set[str]) -> bool:
    return any((found := fit(field, name)) and found[0] != "maybe" for name in names)
