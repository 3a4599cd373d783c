"""A file with one column per series or age, stacked into one row per cell."""

import re

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.load.kinds import Kind, Wide
from vintagelab.pipelines.readers.columns.mapping import Mapping
from vintagelab.pipelines.readers.names import listed, literals
from vintagelab.pipelines.readers.rows import CELL, HEADING, Rows, Value, is_present
from vintagelab.pipelines.readers.values.conversion import as_text
from vintagelab.pipelines.readers.values.spellings import (
    formatted,
    readings,
    without_time,
)
from vintagelab.warehouse.quoting import literal

_COUNT = r"(\D*)(\d{1,3})(?:\.0)?(\D*)"


def is_wide(kind: Kind, mapping: Mapping) -> bool:
    wide = kind.wide
    return wide is not None and not any(
        map(mapping.provides, (wide.heading, wide.cell))
    )


def stack(rows: Rows, kind: Kind, mapping: Mapping) -> dict[str, Value]:
    """Turn `rows` into one for each cell that is not blank, and give its fields.

    The cells are then read as one column, so they agree on their decimal mark.
    """
    assert kind.wide
    wide = kind.wide
    fields = mapping.fields(without=(wide.heading, wide.cell))
    field, columns = _cell_columns(rows, wide, mapping.others())
    if not columns:
        raise DataError(
            f"it needs one column per {wide.heading}, or the columns "
            f"{wide.heading!r} and {wide.cell!r}. The file's columns are "
            f"{listed([column.name for column in rows.columns])}."
        )
    texts = ", ".join(as_text(rows, value).sql for value in columns.values())
    kept = ", ".join(column.sql for column in rows.columns)
    cells = rows.select(f"""
        _line, _fault, {kept}, unnest([{texts}]) as _text,
        unnest([{literals(columns)}]) as {HEADING},
        unnest(range({len(columns)})) as {CELL}""")
    # A line of the wrong shape is one bad row.
    wanted = f"if(_fault is null, {is_present('_text')}, {CELL} = 0)"
    rows.table = f"(from ({cells}) where {wanted})"
    rows.is_in_place = False
    checks = tuple(check for value in columns.values() for check in value.checks)
    value = Value("_text", "VARCHAR", HEADING, "_text", checks, is_trimmed=True)
    if all(column.is_number for column in columns.values()):
        value = value.becomes(rows.derive("cast(_text as double)"), "DOUBLE")
    name = Value(HEADING, "VARCHAR", HEADING, HEADING, is_trimmed=True)
    if field == wide.heading and wide.dated_heading:
        count = f"regexp_extract({HEADING}, {literal(_COUNT)}, 2)"
        name = name.becomes(rows.derive(f"cast({count} as integer)"), "INTEGER")
    return fields | {field: name, wide.cell: value}


def _cell_columns(
    rows: Rows, wide: Wide, others: dict[str, Value]
) -> tuple[str, dict[str, Value]]:
    """The field that the headings give, and the columns that have such a heading."""
    if not wide.dated_heading:
        return wide.heading, others
    date_format = rows.options.date_format or "%Y-%m-%d"
    field = wide.dated_heading
    names = [
        name
        for name in others
        if readings(without_time(name), field)
        or formatted(without_time(name), date_format, field)
    ]
    if not names:
        field = wide.heading
        counts = [match for name in others if (match := re.fullmatch(_COUNT, name))]
        names = [match[0] for match in counts]
        # Beside 1, 2 and 3, neither dpd90 nor 36+ is an age.
        styles = {(m[1] + m[3]).lower().rstrip("s"): m[0] for m in counts}
        if len(styles) > 1:
            raise DataError(
                f"the headings {listed([*styles.values()])} cannot all be of one "
                f"{field}. List the columns to read in `attributes`."
            )
    if unread := [name for name in others if name not in names]:
        rows.notes.append(f"Left out {listed(unread)}: not named for an {field}.")
    return field, {name: others[name] for name in names}
