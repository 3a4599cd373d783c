"""A tape with one row a loan and its months side by side, stacked into snapshots."""

import re
from datetime import date

from vintagelab.pipelines.errors import DataError, nearest
from vintagelab.pipelines.readers.names import key, listed, literals
from vintagelab.pipelines.readers.rows import CELL, HEADING, Rows, Value, is_present
from vintagelab.pipelines.readers.values.conversion import as_text
from vintagelab.pipelines.readers.values.spellings import (
    formatted,
    readings,
    without_time,
)

Series = dict[str, list[Value]]  # Each stacked column's cells, month by month.

# A sheet may fill the months before a loan's first with zeros.
BEFORE_GRANTING = (
    "last_day(as_of) < originated_on and _problem is null "
    "and coalesce(principal, 0) = 0 and coalesce(days_past_due, 0) = 0"
)
_NUMBER = "_month_number"
_STATES = ("days_past_due", "status", "principal", "arrears", "lost_principal")


def stack_months(rows: Rows) -> None:
    """Turn `rows` into one for each loan and month that is not blank.

    Each entry of `side_by_side` becomes a column, in place of those that it names.
    """
    given = dict(rows.options.side_by_side)
    dates = given.pop("as_of", None)
    series, labels = _series(rows, given)
    if dates:
        found = {"as_of": list(dates)}
    elif labels and not all(map(_is_count, labels)):
        found = {"as_of": [without_time(label).replace("_", "-") for label in labels]}
    elif labels and "asof" in map(key, rows.options.columns):
        found = {_NUMBER: labels}
    else:
        raise DataError(
            "its headings do not say which months they are. List those under "
            '`side_by_side`, as in as_of = ["2024-02", "2024-01"].'
        )
    lengths = {name: len(items) for name, items in (series | found).items()}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{count} for {name}" for name, count in lengths.items())
        raise DataError(f"`side_by_side` needs one column a month, and has {counts}.")
    _stack(rows, series, found)


def month_in(text: str, date_format: str | None = None) -> set[date]:
    """The dates that a part of a heading could be."""
    text = without_time(text).replace("_", "-")
    day = date_format and formatted(text, date_format, "as_of")
    return {day} if day else set(readings(text, "as_of").values())


def _series(rows: Rows, given: dict[str, str | list[str]]) -> tuple[Series, list[str]]:
    """The columns of each entry, and what the first pattern's star stands for."""
    matches = {
        name: _matching(rows, pattern)
        for name, pattern in given.items()
        if isinstance(pattern, str)
    }
    first = next(iter(matches), "")
    # Beside a list of dates, numbers only order the columns: PAY_0 goes with BILL_1.
    for name, found in matches.items():
        for place in sorted(found.keys() ^ matches[first].keys()):
            label, column = (matches[first] | found)[place]
            if not ("as_of" in rows.options.side_by_side and _is_count(label)):
                raise DataError(
                    f"{given[name]!r} and {given[first]!r} in `side_by_side` must "
                    f"match the same months, and {column.name!r} has no partner."
                )
    series = {
        name: [column for _, column in matches[name].values()]
        if name in matches
        else [_named(rows, heading) for heading in headings]
        for name, headings in given.items()
    }
    return series, [label for label, _ in matches.get(first, {}).values()]


def _matching(rows: Rows, pattern: str) -> dict[str, tuple[str, Value]]:
    """The columns that have a date, or else a number, for the star. In that order."""
    before, after = (
        r"[\W_]+".join(map(re.escape, re.split(r"[\W_]+", side)))
        for side in pattern.split("*")
    )
    stars = {
        column: found[1]
        for column in rows.columns
        if (found := re.fullmatch(f"(?is){before}(.+?){after}", column.name))
    }
    places = {
        column: " ".join(map(str, sorted(days)))
        for column, star in stars.items()
        if (days := month_in(star, rows.options.date_format))
    } or {column: star.zfill(3) for column, star in stars.items() if _is_count(star)}
    if not places:
        raise DataError(
            f"no column matches {pattern!r} of `side_by_side`, with a date or a number "
            f"for the star. The file's columns are "
            f"{listed([column.name for column in rows.columns])}."
        )
    if odd := [c.name for c in stars if c not in places and stars[c][0].isdigit()]:
        rows.notes.append(f"Left out {listed(odd)}: not named for a month.")
    matches: dict[str, tuple[str, Value]] = {}
    for column in sorted(places, key=places.__getitem__):
        _, first = matches.setdefault(places[column], (stars[column], column))
        if first is not column:
            names = listed([first.name, column.name])
            raise DataError(f"the columns {names} are of one month. Remove one.")
    return matches


def _named(rows: Rows, name: str) -> Value:
    alike = [column for column in rows.columns if key(column.name) == key(name)]
    found = [column for column in alike if column.name == name] or alike
    if len(found) != 1:
        names = [column.name for column in rows.columns]
        raise DataError(
            f"there is no column {name!r}, which `side_by_side` lists."
            f"{nearest(name, names)} The file's columns are {listed(names)}."
        )
    return found[0]


def _stack(rows: Rows, series: Series, labels: dict[str, list[str]]) -> None:
    taken = {column.sql for columns in series.values() for column in columns}
    kept = [column for column in rows.columns if column.sql not in taken]
    for column in kept:  # Such as today's status, beside each month's.
        if key(column.name) in map(key, series | labels):
            rows.notes.append(f"Left out {column.name!r}: `side_by_side` gives that.")
            kept = [other for other in kept if other is not column]
    outputs = ["_line", "_fault", *(column.sql for column in kept)]
    filled = []
    for place, (name, columns) in enumerate(series.items()):
        sql = f"s{place}"
        cells = _of_one_type(rows, columns)
        outputs.append(f"unnest([{', '.join(cell.sql for cell in cells)}]) as {sql}")
        shown = f"cast({sql} as varchar)"
        kept.append(Value(sql, cells[0].type, name, shown, is_trimmed=True))
        filled.append(f"({is_present(shown)} and {shown} <> 'nan')")
        rows.headings[name] = f"[{literals(c.name for c in columns)}][{CELL} + 1]"
    for name, texts in labels.items():
        outputs.append(f"unnest([{literals(texts)}]) as _label")
        kept.append(Value("_label", "VARCHAR", name, "_label", is_trimmed=True))
        rows.headings[name] = HEADING
    first = next(iter(series.values()))
    outputs.append(f"unnest(range({len(first)})) as {CELL}")
    outputs.append(f"unnest([{literals(c.name for c in first)}]) as {HEADING}")
    # A line of the wrong shape is one bad row.
    wanted = f"if(_fault is null, {' or '.join(filled)}, {CELL} = 0)"
    rows.table = f"(from ({rows.select(', '.join(outputs))}) where {wanted})"
    rows.as_written = None
    rows.columns, rows.is_in_place = kept, False


def _of_one_type(rows: Rows, columns: list[Value]) -> list[Value]:
    """A month with a blank may have been saved as another type than the others."""
    if len({column.type for column in columns}) == 1 and columns[0].is_number:
        return columns
    return [as_text(rows, column) for column in columns]


def refuse_one_state_for_all_months(rows: Rows) -> None:
    """Today's status would write a loan off from its first month."""
    origins = {key(name): origin for name, origin in rows.options.columns.items()}
    fixed = {key(c.name): c.name for c in rows.columns if c.name not in rows.headings}
    for name in _STATES:
        origin = origins.get(key(name))
        column = fixed.get(key((origin and origin.column) or name))
        if column and not (origin and origin.sql):
            raise DataError(
                f"{column!r} is one column, and would be the {name} of every month. "
                "List its months in `side_by_side`, or leave it out with "
                f'columns.{name} = {{ sql = "null" }}.'
            )


def _is_count(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,3}", text))
