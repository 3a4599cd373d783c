"""Excel workbooks: a sheet's cells, spelt so that each can be read only one way."""

import re
import warnings
import zlib
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import WINDOWS_EPOCH

from vintagelab.pipelines.errors import DataError, nearest
from vintagelab.pipelines.readers.columns.needs import Needs
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.files.text.delimited import stage_records
from vintagelab.pipelines.readers.files.unpacking import SeveralTables
from vintagelab.pipelines.readers.names import key, listed
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.readers.shapes.layout import (
    Layout,
    Record,
    find_layout,
    matches,
)

# The lines on which each column, by its place, has a formula with no value.
Formulas = dict[int, set[int]]

_QUOTED = re.compile(r'="((?:[^"]|"")*)"')  # How an export keeps an id as text.


def stage_sheet(
    rows: Rows, path: Path, expected: frozenset[str], scratch: Path, needs: Needs
) -> None:
    # openpyxl is slower than calamine, but calamine reads #DIV/0! as an empty cell.
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # About styles.
        try:
            book = openpyxl.load_workbook(
                file, read_only=True, data_only=_is_calculated(path)
            )
            if not book.worksheets:  # openpyxl does not know the strict namespaces.
                raise DataError(
                    "it has no sheet of cells, or is Strict Open XML. Save it as an "
                    "ordinary Excel workbook."
                )
            rows.serial_shift = (book.epoch - WINDOWS_EPOCH).days
            sheet = _choose_sheet(book.worksheets, rows.options.sheet, expected)
            if not rows.options.sheet and len(book.worksheets) > 1:
                rows.notes.append(f"Only the sheet {sheet.title!r} was read.")
            formulas: Formulas = {}
            records = _records(sheet, rows.options.decimal or ".", formulas)
            ahead = bounds.HEAD_LINES + (rows.options.header_line or 0)
            head = list(islice(records, ahead))
            found = find_layout(head, expected, rows.options)
            width = len(found.names)
            # A sheet does not store the empty cells that end a row.
            padded = (
                (line, cells + [""] * (width - len(cells)))
                for line, cells in chain(head, records)
            )
            layout = Layout(found.names, found.header_line, width)
            stage_records(rows, padded, layout, scratch)
            _without_formulas(rows, formulas, found.header_line, needs)
        except (BadZipFile, KeyError, SyntaxError, zlib.error) as error:
            raise DataError(
                f"the workbook is corrupt ({error}). Save it again."
            ) from error


def _is_calculated(path: Path) -> bool:
    """A program that writes formulas leaves their values empty or zero."""
    with ZipFile(path) as parts:
        return b'fullCalcOnLoad="1"' not in parts.read("xl/workbook.xml")


def _choose_sheet(sheets: list[Any], name: str | None, expected: frozenset[str]) -> Any:
    """The named sheet, or else the only one that could hold the table."""

    def promise(sheet: Any) -> int:
        head = [
            [str(value) for value in row if value is not None]
            for row in islice(sheet.values, bounds.HEAD_LINES)
        ]
        if any(matches(cells, expected) > 1 for cells in head):
            return 3
        return min(2, max(map(len, head), default=0))  # Notes fill one column.

    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs record too few rows.
    if name is None:
        shown = {s: promise(s) for s in sheets if s.sheet_state == "visible"}
        chosen = [sheet for sheet in shown if shown[sheet] == max(shown.values())]
    else:
        chosen = [sheet for sheet in sheets if sheet.title == name] or [
            sheet for sheet in sheets if key(sheet.title) == key(name)
        ]
    if len(chosen) != 1:
        titles = [sheet.title for sheet in sheets]
        raise SeveralTables(
            f"the workbook has the sheets {listed(titles)}. Set `sheet` to the one "
            f"to read.{nearest(name or '', titles)}",
            "sheet",
            [sheet.title for sheet in chosen],
        )
    return chosen[0]


def _records(sheet: Any, decimal: str, formulas: Formulas) -> Iterator[Record]:
    for line, row in enumerate(sheet.iter_rows(), 1):
        for place, cell in enumerate(row):
            if cell.data_type == "f" and not _QUOTED.fullmatch(str(cell.value)):
                formulas.setdefault(place, set()).add(line)
        cells = [_spelt(cell, decimal) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells


def _without_formulas(
    rows: Rows, formulas: Formulas, header_line: int, needs: Needs
) -> None:
    """Drop each column that has one, if it can be spared. A total's do not count."""
    if not formulas:
        return
    read = {line for (line,) in rows.fetch("_line")}
    spared = []
    for place, column in enumerate(rows.columns):
        lines = formulas.get(place, set())
        if header_line in lines or (lines & read and needs.is_vital(column.name)):
            cell = f"{get_column_letter(place + 1)}{min(lines & {header_line, *read})}"
            raise DataError(
                f"the formula in cell {cell} has never been calculated. Open the "
                "workbook in Excel and save it."
            )
        if lines & read:
            spared.append(column)
    rows.columns = [column for column in rows.columns if column not in spared]
    if names := [c.name for c in spared if c.name and needs.uses(c.name)]:
        rows.notes.append(f"Left out {listed(names)}: formulas never calculated.")


def _spelt(cell: Any, decimal: str) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        if quoted := _QUOTED.fullmatch(str(value)):
            return quoted[1].replace('""', '"').strip()
        return "0"  # Stands for a figure until it is left out or refused.
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).replace("_x000D_", "\r").strip()  # openpyxl leaves it coded.
    if abs(value) >= 1e15 and (isinstance(value, float) or value % 10 == 0):
        # Excel keeps 15 digits, so this cannot be an id: spell it as a rounded one.
        return f"{Decimal(str(value)):E}".replace(".", decimal)
    if value == int(value):
        # The format 00000 is how a sheet keeps the zeros that lead an id.
        shown = cell.number_format
        return str(int(value)).zfill(len(shown) if set(shown) == {"0"} else 0)
    text = f"{value:.15g}"  # Excel's own precision.
    if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        text += "0"  # Or it could be taken for thousands.
    return text.replace(".", decimal)
