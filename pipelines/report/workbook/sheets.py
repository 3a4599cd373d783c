"""A sheet's content, and how to fit it within Excel's limits without losing any."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from vintagelab.pipelines.report.parts import Table
from vintagelab.pipelines.report.workbook.cells import Cell, cell_of

HEADER_ROW = 3  # under the title, the caption and an empty row
MOST_ROWS = 1_048_576 - HEADER_ROW - 1
MOST_COLUMNS = 16_384
MOST_CHARACTERS = 32_767
_LONGEST_NAME = 31


@dataclass(frozen=True)
class Sheet:
    section: str
    title: str
    caption: str
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    labels: int = 1
    """How many columns say what a row is. They stay in view."""
    is_coloured: bool = False
    """Whether the other columns are shaded by value."""


def sheet_of(section: str, table: Table) -> Sheet:
    return Sheet(
        section,
        table.title,
        table.caption,
        [Cell(column.title) for column in table.columns],
        [[cell_of(column, row) for column in table.columns] for row in table.rows],
    )


def split(sheet: Sheet) -> list[Sheet]:
    """As many sheets as its rows and columns need, each with its header and labels."""
    room = MOST_COLUMNS - sheet.labels
    corners = [
        (top, left)
        for top in range(0, len(sheet.rows) or 1, MOST_ROWS)
        for left in range(sheet.labels, max(len(sheet.header), sheet.labels + 1), room)
    ]
    if len(corners) == 1:
        return [sheet]

    def cut(row: Sequence[Cell], left: int) -> list[Cell]:
        return [*row[: sheet.labels], *row[left : left + room]]

    return [
        replace(
            sheet,
            title=f"{sheet.title}, part {number} of {len(corners)}",
            header=cut(sheet.header, left),
            rows=[cut(row, left) for row in sheet.rows[top : top + MOST_ROWS]],
        )
        for number, (top, left) in enumerate(corners, 1)
    ]


def tab_name(title: str, taken: Sequence[str]) -> str:
    """A name that Excel allows and that no other sheet has. A1 has the full title."""
    # Only characters that need no escape in a link, and that Excel counts as one.
    plain = " ".join(re.sub(r"[^\w,.+%()–-]|[^\0-\uffff]", " ", title).split())
    reserved = {"history", *(name.casefold() for name in taken)}
    names = (_shortened(plain or "Table", f" ({n})" * (n > 1)) for n in count(1))
    return next(name for name in names if name.casefold() not in reserved)


def _shortened(name: str, ending: str) -> str:
    room = _LONGEST_NAME - len(ending)
    return (name if len(name) <= room else f"{name[: room - 1].rstrip()}…") + ending


def pieces(text: str) -> Iterator[str]:
    """The text, cut up if a cell cannot hold it. Excel counts an emoji as two."""
    if len(text.encode("utf-16-le")) // 2 <= MOST_CHARACTERS:
        yield text
    else:
        size = MOST_CHARACTERS // 2
        yield from (text[start : start + size] for start in range(0, len(text), size))
