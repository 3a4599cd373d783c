"""The plain sheets: the book at each date, and then every table of the report."""

from collections.abc import Iterator, Sequence

from vintagelab.models.drawing.formats import day, fixed, percent, whole
from vintagelab.pipelines.report.measures import Basis
from vintagelab.pipelines.report.parts import Column, Heading, Section, Table
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.workbook.sheets import Sheet, sheet_of
from vintagelab.warehouse import Warehouse


def history(warehouse: Warehouse, basis: Basis) -> Iterator[Sheet]:
    cdr = "cdr" if basis.by_value else "loan_cdr"
    rows = read(warehouse, "workbook/dates")
    size = fixed if basis.by_value else whole
    columns = [
        Column("as_of", "Date", day),
        Column("open_loans", "Loans open", whole),
        *[Column("outstanding", "Outstanding", size)] * basis.by_value,
        Column("in_default", "In default", size),
        Column("npl", "NPL ratio", percent),
        Column("lost", "Lost so far", size),
        Column(cdr, "Default rate (CDR)", percent),
        Column("cpr", "Prepayment rate (CPR)", percent),
        Column("net_loss_rate", "Net loss rate", percent),
    ]
    caption = (
        f"The whole book's {basis.noun}. The last three rates are of one "
        f"{basis.calendar.unit}, annualised, where the report pools a year. An empty "
        "cell was not observed."
    )
    if rows:
        yield sheet_of("The book", Table("The book by date", columns, rows, caption))


def report_tables(sections: Sequence[Section]) -> Iterator[Sheet]:
    for section in sections:
        place = section.title
        for block in section.blocks:
            if isinstance(block, Heading):
                place = f"{section.title}: {block.text}"
            elif isinstance(block, Table) and block.rows:
                yield sheet_of(place, block)
