"""Any file into `Rows`, with its values as the file has them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from vintagelab.pipelines.readers.columns.needs import Needs
from vintagelab.pipelines.readers.columns.presets import (
    with_preset_formats,
)
from vintagelab.pipelines.readers.files.parquet import stage_parquet
from vintagelab.pipelines.readers.files.text.decoding import as_utf8
from vintagelab.pipelines.readers.files.text.delimited import stage_text
from vintagelab.pipelines.readers.files.unpacking import unpack
from vintagelab.pipelines.readers.files.xml_records import stage_xml
from vintagelab.pipelines.readers.options import ReadOptions
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.warehouse.database import Database
from vintagelab.warehouse.quoting import literal

_SETTINGS: dict[str, object] = {
    # A clean text file's line numbers are the places of its rows in the table.
    "preserve_insertion_order": True,
    # One compares each column's SQL with every other's, and `Rows.derive` does its job.
    # The other makes a join of each column's `in (...)`.
    "disabled_optimizers": "common_subexpressions,in_clause",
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
                stage_parquet(rows, path)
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


def _name_the_unnamed(rows: Rows) -> None:
    """A column with no name is called by its place, or dropped if it is empty."""
    rows.columns = [
        replace(column, name=column.name or f"column_{place}")
        for place, column in enumerate(rows.columns, 1)
        if column.name or rows.any(f"{column.sql} is not null")
    ]
