"""A publisher's rows, made ready for its preset's select list."""

from dataclasses import replace

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.columns.presets import preset_list, preset_select
from vintagelab.pipelines.readers.names import key
from vintagelab.pipelines.readers.rows import Rows, Value
from vintagelab.warehouse.quoting import literal


def prepare(rows: Rows) -> None:
    """Apply the preset's `empty`, `may_lack`, `where` and `exclude`."""
    if not (preset := rows.options.preset):
        return
    for mark in preset_list(preset, "empty"):
        rows.columns = [_emptied(rows, column, mark) for column in rows.columns]
    present = {key(column.name) for column in rows.columns}
    for name in preset_list(preset, "may_lack"):
        if key(name) not in present:
            null = rows.derive("cast(null as varchar)")
            rows.columns.append(Value(null, "VARCHAR", name, "null", is_trimmed=True))
    select = preset_select(preset)
    if where := select.args.get("where"):
        _leave_out(rows, where.this.sql("duckdb", comments=False), preset)
    stars = [item for item in select.expressions if item.is_star]
    excluded = {key(c.name) for star in stars for c in star.args.get("except_") or []}
    rows.columns = [c for c in rows.columns if key(c.name) not in excluded]


def _emptied(rows: Rows, column: Value, mark: str) -> Value:
    if column.type != "VARCHAR":
        return column
    return replace(column, sql=rows.derive(f"nullif({column.sql}, {literal(mark)})"))


def _leave_out(rows: Rows, condition: str, preset: str) -> None:
    """A row on which the condition cannot be worked out stays, to be judged."""
    from vintagelab.pipelines.readers.columns import expressions

    columns = {key(column.name): column for column in rows.columns}

    def find(name: str) -> Value:
        if key(name) not in columns:
            raise DataError(f"there is no column {name!r}, which the preset needs.")
        return columns[key(name)]

    tree = expressions.parse(condition)
    tree = expressions.without_absent(tree, lambda name: key(name) in columns)
    is_kept = expressions.evaluate(rows, tree, find, "where", "found").sql
    unwanted = f"where not {is_kept} and _fault is null"
    [(count,)] = rows.fetch("count(*)", unwanted)
    if not count:
        return
    lines = rows.select("_line", unwanted)
    rows.table = f"(from {rows.table} where _line not in ({lines}))"
    rows.is_in_place = False
    rows.skipped_lines += count
    what = ", ".join(preset_list(preset, "leaves_out"))
    if not rows.any("true"):
        raise DataError(f"it has only {what}, which the preset leaves out.")
    rows.notes.append(f"Left out as {what}: {count:,} row{'s' * (count > 1)}.")
