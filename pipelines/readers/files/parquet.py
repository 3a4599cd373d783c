"""Parquet, read in place: one file, or a folder of parts as Spark writes it."""

import glob
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

from vintagelab.pipelines.readers.columns.presets import names_by_position
from vintagelab.pipelines.readers.files.folders import partition, parts
from vintagelab.pipelines.readers.names import literals
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.readers.shapes.layout import check_names
from vintagelab.warehouse.database import bind
from vintagelab.warehouse.quoting import identifier, literal


def scan_parquet(path: Path) -> str:
    files = literals(glob.escape(str(part.absolute())) for part in parts(path))
    if path.is_dir():  # A later part may have gained a column.
        files = f"[{files}], union_by_name = true"
    return f"read_parquet({files}, hive_partitioning = false)"


def stage_parquet(rows: Rows, path: Path) -> None:
    """Nothing is copied: each query reads just the columns that it needs."""
    scan, files = scan_parquet(path), parts(path)
    relation = bind(rows.database, f"from {scan}")
    names = relation.columns
    if any(name[-1:].isdigit() for name in names):  # DuckDB numbers a repeated name.
        names = _schema(files[0]).to_arrow_schema().names
    check_names([name.strip() for name in names])
    rows.is_typed = rows.presumes_point = True
    cells: list[str] = []
    for name, sql_type in zip(relation.columns, map(str, relation.types), strict=True):
        sql = identifier(name)
        if sql_type.startswith("TIMESTAMP") and (zone := _zone(files, name)):
            if sql_type != "TIMESTAMP WITH TIME ZONE":
                sql = f"timezone('UTC', {sql})"
            sql = _wall_clock(sql, rows.options.time_zone or zone)
            sql_type = "TIMESTAMP"
            rows.zones[f"c{len(cells)}"] = rows.options.time_zone or zone
        cells.append(f"{sql} as c{len(cells)}")
        rows.add_column(name.strip(), sql_type)
    for place, name in enumerate(names_by_position(rows.options, len(cells)) or []):
        rows.columns[place] = replace(rows.columns[place], name=name)
    stored = set(map(str.lower, relation.columns))
    line, numbering = "file_row_number + 1", {"file_row_number"}
    if path.is_dir():
        line, numbering = f"{line} + {_rows_before(files)}", {*numbering, "file_index"}
        for name, sql in _partition_columns(files, stored).items():
            cells.append(f"{sql} as c{len(cells)}")
            rows.add_column(name)
    if numbering & stored:  # A column of the file by the same name hides DuckDB's.
        line, rows.is_in_place = "row_number() over ()", False
    rows.table = (
        f"(select {', '.join(cells)}, {line} as _line, "
        f"cast(null as varchar) as _fault from {scan})"
    )


def row_count(path: Path) -> int:
    return sum(_metadata(part).num_rows for part in parts(path))


def _rows_before(files: list[Path]) -> str:
    """A folder's lines are numbered through its parts."""
    return _by_part([0, *accumulate(map(row_count, files[:-1]))], "bigint")


def _partition_columns(files: list[Path], stored: set[str]) -> dict[str, str]:
    """Hive keeps a column in the names of folders, as in as_of=2024-01-31."""
    values = list(map(partition, files))
    names = dict.fromkeys(name for found in values for name in found)
    return {
        name: _by_part([found.get(name) for found in values], "varchar")
        for name in names
        if name.lower() not in stored
    }


def _by_part(values: list[Any], sql_type: str) -> str:
    listed = ", ".join(map(literal, values))
    return f"cast([{listed}] as {sql_type}[])[cast(file_index as bigint) + 1]"


def _zone(files: list[Path], name: str) -> str | None:
    """The time zone of a column of instants. None for the readings of a clock."""
    for schema in map(_schema, files):
        if name in (fields := schema.to_arrow_schema()).names:
            # Spark's own type for instants says nothing of a zone.
            is_sparks = (name, "INT96") in ((c.path, c.physical_type) for c in schema)
            zone = getattr(fields.field(name).type, "tz", None)
            return zone or ("UTC" if is_sparks else None)
    return None


def _wall_clock(instant: str, zone: str) -> str:
    """Midnight on 1 February in Warsaw is not in January, wherever it is read."""
    if zone[0] not in "+-":
        return f"timezone({literal(zone)}, {instant})"
    return f"timezone('UTC', {instant}) + interval {literal(zone.removeprefix('+'))}"


def _schema(path: Path) -> Any:
    return _metadata(path).schema


def _metadata(path: Path) -> Any:
    import pyarrow.parquet

    return pyarrow.parquet.read_metadata(path)
