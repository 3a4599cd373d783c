"""A file with one column per series, age or vintage, stacked into one row per cell."""

import re

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.load.kinds import Kind, Wide
from vintagelab.pipelines.readers.columns.mapping import Mapping, own_origins
from vintagelab.pipelines.readers.names import key, listed, literals
from vintagelab.pipelines.readers.rows import CELL, HEADING, Rows, Value, is_present
from vintagelab.pipelines.readers.values.conversion import as_text
from vintagelab.pipelines.readers.values.spellings import (
    YEAR,
    formatted,
    readings,
    without_time,
)
from vintagelab.warehouse.quoting import literal

COUNT = r"(\D*)(\d{1,3})(?:\.0)?(\D*)"
_HEADING = Value(HEADING, "VARCHAR", HEADING, HEADING, is_trimmed=True)


def stacked_fields(rows: Rows, kind: Kind, mapping: Mapping) -> dict[str, Value] | None:
    """If the file is wide, turn `rows` into one for each cell, and give its fields."""
    wide = kind.wide
    if not wide or mapping.provides(wide.cell):
        return None
    if kind.has_ages and (fields := _with_vintages_across(rows, kind, mapping)):
        return fields
    if mapping.provides(wide.heading):
        return None
    fields = mapping.fields(without=(wide.heading, wide.cell))
    field, columns = _cell_columns(rows, wide, mapping.others())
    if not columns:
        raise DataError(
            f"it needs one column per {wide.heading}, or the columns "
            f"{wide.heading!r} and {wide.cell!r}. The file's columns are "
            f"{listed([column.name for column in rows.columns])}."
        )
    value, name = _stack(rows, columns), _HEADING
    if field == wide.dated_heading:
        year_end = f"regexp_replace({HEADING}, '^{YEAR}$', '\\1-12-31')"
        name = name.becomes(rows.derive(year_end), "VARCHAR")
    elif wide.dated_heading:
        name = _counted(rows, name)
    return fields | {field: name, wide.cell: value}


def as_age(rows: Rows, column: Value) -> Value:
    """The counts in labels such as MOB 3, if they are all worded alike."""
    if column.type != "VARCHAR":
        return column
    text = as_text(rows, column)
    where = f"where {text.sql} similar to {literal(COUNT)}"
    labels = [label for (label,) in rows.fetch(f"distinct {text.sql}", where)]
    styles = _styles(labels)
    is_worded = len(styles) == 1 and re.search(r"[^\W\d]", "".join(styles))
    return _counted(rows, text) if is_worded else column


def _with_vintages_across(
    rows: Rows, kind: Kind, mapping: Mapping
) -> dict[str, Value] | None:
    """The fields of a triangle that has a row for each age or date, if it is one."""
    names = [column.name for column in rows.columns]
    if any(map(mapping.provides, ("vintage", "cohort"))):
        return None
    if not _dated(rows, names[1:], "vintage"):
        return None
    down = {}
    if not any(map(mapping.provides, ("age", "mob", "as_of", "period"))):
        down["age"] = rows.columns[0]
        first = as_text(rows, down["age"]).sql
        if not rows.any(f"{first} similar to {literal(COUNT)}"):
            return None
    fields = mapping.fields(without=("vintage", "value", "weight", *down)) | down
    others = {n: v for n, v in mapping.others().items() if v not in down.values()}
    vintages = _dated(rows, list(others), "vintage")
    if unread := [name for name in others if name not in vintages]:
        rows.notes.append(f"Left out {listed(unread)}: not named for a vintage.")
    origin = own_origins(kind, rows.options).get("weight")
    label = as_text(rows, fields.get("age") or fields["as_of"]).sql
    weights = _weight_rows(rows, label, (origin and origin.column) or "weight")
    if origin and origin.column and not weights:
        raise DataError(f"there is no row {origin.column!r} to give the weights.")
    fields["vintage"] = _HEADING
    fields["value"] = _stack(rows, {name: others[name] for name in vintages})
    weight = "null"
    if weights:
        part = [HEADING, *(fields[name].sql for name in ["segment"] if name in fields)]
        weight = (
            f"max(_text) filter ({label} in ({literals(weights)})) "
            f"over (partition by {', '.join(part)})"
        )
        fields["weight"] = Value("_weight", "VARCHAR", HEADING, "_weight", (), True)
    kept = ", ".join(column.sql for column in rows.columns)
    cells = rows.select(
        f"_line, _fault, {kept}, _text, {HEADING}, {CELL}, {weight} as _weight",
        rf"qualify row_number() over () > 0 and coalesce({label}, '0') ~ '.*\d.*'",
    )
    rows.table = f"({cells})"
    return fields


def _weight_rows(rows: Rows, label: str, wanted: str) -> list[str]:
    """Of the rows whose labels have no figure in them, all others are left out."""
    found = rows.fetch(f"distinct {label}", rf"where {label} !~ '.*\d.*' order by 1")
    if unread := [name for (name,) in found if key(name) != key(wanted)]:
        rows.notes.append(f"Left out {listed(unread)}: not named for an age.")
    return [name for (name,) in found if key(name) == key(wanted)]


def _stack(rows: Rows, columns: dict[str, Value]) -> Value:
    """The cells that are not blank, as one column, so they agree on a decimal mark."""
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
    return value


def _counted(rows: Rows, label: Value) -> Value:
    count = f"regexp_extract({label.sql}, {literal(f'^{COUNT}$')}, 2)"
    sql = rows.derive(f"try_cast({count} as integer)")
    unread = label.check(f"{sql} is null and {label.sql} is not null", "it is no age")
    return label.becomes(sql, "INTEGER", unread)


def _cell_columns(
    rows: Rows, wide: Wide, others: dict[str, Value]
) -> tuple[str, dict[str, Value]]:
    """The field that the headings give, and the columns that have such a heading."""
    if not wide.dated_heading:
        return wide.heading, others
    field = wide.dated_heading
    if not (names := _dated(rows, list(others), field)):
        field = wide.heading
        names = [name for name in others if re.fullmatch(COUNT, name)]
        if len(styles := _styles(names)) > 1:
            raise DataError(
                f"the headings {listed([*styles.values()])} cannot all be of one "
                f"{field}. List the columns to read in `attributes`."
            )
    if unread := [name for name in others if name not in names]:
        rows.notes.append(f"Left out {listed(unread)}: not named for an {field}.")
    return field, {name: others[name] for name in names}


def _dated(rows: Rows, names: list[str], field: str) -> list[str]:
    date_format = rows.options.date_format or "%Y-%m-%d"
    return [
        name
        for name in names
        if readings(without_time(name), "vintage")
        or formatted(without_time(name), date_format, field)
    ]


def _styles(labels: list[str]) -> dict[str, str]:
    """One of each wording. Beside 1, 2 and 3, neither dpd90 nor 36+ is an age."""
    counts = filter(None, (re.fullmatch(COUNT, label) for label in labels))
    return {(m[1] + m[3]).lower().rstrip("s"): m[0] for m in counts}
