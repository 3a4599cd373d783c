"""A supervisor's file: series by scenario and date, of which one may be history."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.draft import Settings
from vintagelab.pipelines.readers.names import key
from vintagelab.pipelines.readers.rows import Rows

_HISTORY = re.compile("(?i)actual|histor")  # As in the two presets.
_MORE_SERIES = "List any of the files' headings. For mortgages, add house prices."
_FROM_TODAY = "from_today starts each path at the book's last date, whatever that is."


@dataclass(frozen=True)
class Paths:
    names: list[str]
    series: list[str]


def split_scenarios(rows: Rows) -> dict[str, Paths | None]:
    """The presets that read the file, with the paths that each finds."""
    columns = {key(value.name): Column(rows, value) for value in rows.columns}
    scenario = columns.pop("scenarioname", None) or columns.pop("scenario", None)
    dates = [columns.pop(n) for n in ("date", "period", "quarter") if n in columns]
    if not scenario or len(dates) != 1 or not dates[0].could_be_dates():
        return {}
    series = [column for column in columns.values() if column.filled]
    if not series or not all(column.is_number for column in series):
        return {}
    if any("loan" in column.ideas and "id" in column.ideas for column in series):
        return {}
    names = sorted(name for name in scenario.commonest if not _HISTORY.match(name))
    parts: dict[str, Paths | None] = {}
    if len(names) < len(scenario.commonest):
        parts["fed_history"] = None
    if names:
        parts["fed_scenarios"] = Paths(names, [column.name for column in series])
    return parts


def loss_model(source: str, paths: Sequence[Paths], has_book: bool) -> Settings:
    """The `[[model]]` that would follow these paths."""
    names = list(dict.fromkeys(name for one in paths for name in one.names))
    series = [name for one in paths for name in one.series]
    jobless = [name for name in series if "unemployment" in name.lower()]
    # The weights are the user's to choose. Until then, the baseline has all of it.
    names.sort(key=lambda name: "base" not in name.lower())
    # On a book that ends where the paths begin, `from_today` changes nothing.
    start = {"from_today": True} if has_book else {}
    scenarios: list[dict[str, object]] = [
        {"name": n, "path": n, **start} for n in names
    ]
    scenarios[0]["weight"] = 1
    model = Settings()
    model.put("name", value="losses")
    model.put("kind", value="forecast.expected_loss")
    model.put("macro", value=(jobless or series)[:1], why=_MORE_SERIES)
    model.put("paths", value=f"inputs.{source}")
    model.put("scenarios", value=scenarios, why=_FROM_TODAY * has_book)
    return model
