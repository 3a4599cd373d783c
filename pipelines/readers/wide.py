"""A file with one column per series or age, stacked into one row per cell."""

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.kinds import Kind
from vintagelab.pipelines.readers.conversion import as_text
from vintagelab.pipelines.readers.mapping import Mapping
from vintagelab.pipelines.readers.names import literals
from vintagelab.pipelines.readers.rows import Rows, Value, is_present

# Columns that stacking adds: a cell's place in its line, and its column's name.
CELL, HEADING = "_cell", "_heading"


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
    heading, cell = kind.wide.heading, kind.wide.cell
    fields = mapping.fields(without=(heading, cell))
    columns = mapping.others()
    if not columns:
        raise DataError(
            f"it needs one column per {heading}, or the columns {heading!r} and "
            f"{cell!r}."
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
    checks = tuple(check for value in columns.values() for check in value.checks)
    value = Value("_text", "VARCHAR", HEADING, "_text", checks, is_trimmed=True)
    if all(column.is_number for column in columns.values()):
        value = value.becomes(rows.derive("cast(_text as double)"), "DOUBLE")
    name = Value(HEADING, "VARCHAR", HEADING, HEADING, is_trimmed=True)
    return fields | {heading: name, cell: value}
