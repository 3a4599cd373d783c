"""Any file into `Rows`, with its values as the file has them."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

from vintagelab.pipelines.readers.columns.needs import Needs
from vintagelab.pipelines.readers.columns.presets import (
    names_by_position,
    with_preset_formats,
)
from vintagelab.pipelines.readers.files.decoding import as_utf8
from vintagelab.pipelines.readers.files.delimited import stage_text
from vintagelab.pipelines.readers.files.unpacking import unpack
from vintagelab.pipelines.readers.files.xml_records import stage_xml
from vintagelab.pipelines.readers.options import ReadOptions
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.readers.shapes.layout import check_names
from vintagelab.warehouse.database import Database, bind
from vintagelab.warehouse.quoting import identifier, literal

_SETTINGS: dict[str, object] = {
    # A clean text file's line numbers are the places of its rows in the table.
    "preserve_insertion_order": True,
    # It compares each column's SQL with every other's, and `Rows.derive` does its job.
    "disabled_optimizers": "common_subexpressions",
}


@contextmanager
def staged(
    database: Database,
    path: Path,
    options: ReadOptions,
    expected: frozenset[str],
    *,
    dated: frozenset[str],
    may_taper: bool,
    needs: Needs | None = None,
) -> Iterator[Rows]:
    """The file's rows, until the block ends. `expected` helps to find the header."""
    table = f"staged_{uuid4().hex}"
    rows = Rows(database, table, with_preset_formats(options))
    rows.dated, rows.may_taper = dated, may_taper
    with TemporaryDirectory() as folder, _set_for_reading(database):
        scratch = Path(folder)
        try:
            path, file_format = unpack(path, options.member, scratch)
            if file_format == "parquet":
                rows.is_in_place = not path.is_relative_to(scratch)
                _stage_parquet(rows, path)
            elif file_format == "xlsx":
                from vintagelab.pipelines.readers.files.workbook import stage_sheet

                stage_sheet(rows, path, expected, scratch, needs or Needs())
            elif file_format == "xml":
                stage_xml(rows, path, scratch)
            else:
                path = as_utf8(path, options.encoding, scratch, rows.notes)
                stage_text(rows, path, expected, scratch, needs or Needs())
            _name_the_unnamed(rows)
            yield rows
        finally:
            database.execute(f"drop table if exists temp.{table}")


@contextmanager
def _set_for_reading(database: Database) -> Iterator[None]:
    before = database.rows(
        "select " + ", ".join(f"current_setting('{n}') as {n}" for n in _SETTINGS)
    )
    _set(database, _SETTINGS)
    try:
        yield
    finally:
        _set(database, *before)


def _set(database: Database, settings: dict[str, object]) -> None:
    database.execute(";".join(f"set {n} = {literal(v)}" for n, v in settings.items()))


def scan_parquet(path: Path) -> str:
    file = literal(glob.escape(str(path.absolute())))
    return f"read_parquet({file}, hive_partitioning = false)"


def _stage_parquet(rows: Rows, path: Path) -> None:
    """Nothing is copied: each query reads just the columns that it needs."""
    scan = scan_parquet(path)
    relation = bind(rows.database, f"from {scan}")
    names = relation.columns
    if any(name[-1:].isdigit() for name in names):  # DuckDB numbers a repeated name.
        names = _arrow_schema(path).names
    check_names([name.strip() for name in names])
    rows.is_typed = rows.presumes_point = True
    cells: list[str] = []
    for name, sql_type in zip(relation.columns, map(str, relation.types), strict=True):
        sql = identifier(name)
        if sql_type == "TIMESTAMP WITH TIME ZONE":
            sql, sql_type = _wall_clock(path, name), "TIMESTAMP"
        cells.append(f"{sql} as c{len(cells)}")
        rows.add_column(name.strip(), sql_type)
    for place, name in enumerate(names_by_position(rows.options, len(cells)) or []):
        rows.columns[place] = replace(rows.columns[place], name=name)
    # A column of the file by the same name would hide DuckDB's.
    hidden = "file_row_number" in map(str.lower, relation.columns)
    rows.is_in_place &= not hidden
    line = "row_number() over ()" if hidden else "file_row_number + 1"
    rows.table = (
        f"(select {', '.join(cells)}, {line} as _line, "
        f"cast(null as varchar) as _fault from {scan})"
    )


def _wall_clock(path: Path, name: str) -> str:
    """Midnight on 1 February in Warsaw is not in January, wherever it is read."""
    zone = _arrow_schema(path).field(name).type.tz or "UTC"
    if zone[0] not in "+-":
        return f"timezone({literal(zone)}, {identifier(name)})"
    offset = literal(zone.removeprefix("+"))
    return f"timezone('UTC', {identifier(name)}) + interval {offset}"


def _arrow_schema(path: Path) -> Any:
    import pyarrow.parquet

    return pyarrow.parquet.read_schema(path)


def _name_the_unnamed(rows: Rows) -> None:
    """A column with no name is called by its place, or dropped if it is empty."""
    rows.columns = [
        replace(column, name=column.name or f"column_{place}")
        for place, column in enumerate(rows.columns, 1)
        if column.name or rows.any(f"{column.sql} is not null")
    ]
