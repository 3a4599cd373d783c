"""The workbook's sheets in order, behind its findings and its contents."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

from vintagelab.models.drawing.formats import day, moment
from vintagelab.pipelines.report.measures import read_basis
from vintagelab.pipelines.report.parts import Section
from vintagelab.pipelines.report.workbook.cells import Cell
from vintagelab.pipelines.report.workbook.sheets import HEADER_ROW, Sheet, split
from vintagelab.pipelines.report.workbook.tables import history, report_tables
from vintagelab.pipelines.report.workbook.triangles import triangles
from vintagelab.pipelines.report.workbook.writer import Writer, height_of
from vintagelab.pipelines.run.workbook_file import AUTHOR
from vintagelab.warehouse import Warehouse

_SENTENCE_WIDTH = 110
_KINDS = {
    "lead": "Why the book has changed",
    "attention": "Needs attention",
    "findings": "Findings",
    "cautions": "Before relying on these numbers",
}


def render(warehouse: Warehouse, sections: Sequence[Section]) -> bytes:
    import xlsxwriter

    basis = read_basis(warehouse)
    whole = [
        *triangles(warehouse, basis),
        *history(warehouse, basis),
        *report_tables(sections),
    ]
    sheets = [part for sheet in whole for part in split(sheet)]
    file = BytesIO()
    workbook = xlsxwriter.Workbook(file, {"in_memory": True})
    # The clock would make each file differ from the last.
    made = warehouse.value("select max(started_at) from meta.runs")
    workbook.set_properties({"author": AUTHOR, "created": made or datetime.min})
    writer = Writer(workbook)
    _findings(writer, warehouse, sections)
    contents = writer.add_tab("Contents")
    tabs = [writer.add_tab(sheet.title) for sheet in sheets]
    _contents(writer, contents, sheets, tabs)
    for tab, sheet in zip(tabs, sheets, strict=True):
        writer.fill(tab, sheet)
    writer.finish()
    workbook.close()
    return file.getvalue()


def _findings(
    writer: Writer, warehouse: Warehouse, sections: Sequence[Section]
) -> None:
    tab = writer.add_tab("Findings")
    tab.set_column(0, 0, 26)
    tab.set_column(1, 1, _SENTENCE_WIDTH)
    tab.fit_to_pages(1, 0)
    tab.set_row(0, 22)
    title = warehouse.value("select title from meta.report")
    writer.put(tab, 0, 0, Cell(title), "title")
    writer.put(tab, 1, 0, Cell(_origin(warehouse)))
    row = 3
    for kind, heading in _KINDS.items():
        told = [
            (s.title, text)
            for s in sections
            for text in getattr(s, kind)
            if isinstance(text, str)
        ]
        if told:
            writer.put(tab, row, 0, Cell(heading), "heading")
            for line, (section, text) in enumerate(told, row + 1):
                writer.put(tab, line, 0, Cell(section), "caption")
                writer.put(tab, line, 1, Cell(text), "wrapped")
                tab.set_row(line, height_of(text, _SENTENCE_WIDTH))
            row += len(told) + 2


def _origin(warehouse: Warehouse) -> str:
    as_of = warehouse.value("select max(as_of) from marts.risk_profile")
    runs = warehouse.rows("from meta.runs order by run_id desc limit 1")
    return (f"The loan book at {day(as_of)}. " if as_of else "") + "".join(
        f"From run {run['run_id']}, on {moment(run['started_at'])}, by vintagelab "
        f"{run['version']}. The next refresh replaces this file."
        for run in runs
    )


def _contents(
    writer: Writer, contents: Any, sheets: Sequence[Sheet], tabs: Sequence[Any]
) -> None:
    header = [Cell("Sheet"), Cell("Holds"), Cell("Part of the report")]
    rows = [
        [Cell(tab.name), Cell(sheet.title), Cell(sheet.section)]
        for sheet, tab in zip(sheets, tabs, strict=True)
    ]
    writer.fill(contents, Sheet("", "Contents", "", header, rows))
    for row, tab in enumerate(tabs, HEADER_ROW + 1):
        writer.link(contents, row, 0, tab)
