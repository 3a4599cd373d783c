"""What a section is made of. All text is plain: the page escapes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.pipelines.report.segments import Segment


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Notice:
    """A paragraph that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Figures:
    """A row of headline numbers, by their labels."""

    values: Mapping[str, str]


@dataclass(frozen=True)
class Column:
    """A column with a format holds numbers, and is set flush right."""

    field: str
    title: str
    format: Callable[[Any], str] | None = None

    def text(self, row: Row) -> str:
        value = row[self.field]
        return "–" if value is None else (self.format or str)(value)


@dataclass(frozen=True)
class Table:
    """A folded table shows only its title until the reader opens it."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    caption: str = ""
    folded: bool = False
    most_rows: int = 250
    """The page stops here, and says so. The workbook has every row."""


def remarks(title: str, sentences: Sequence[str]) -> Table:
    """Small print, as a folded table, so that the workbook has it too."""
    rows = [{"text": sentence} for sentence in sentences]
    return Table(title, [Column("text", "Assumption")], rows, folded=True)


Block = str | Heading | Notice | Figures | Chart | Table


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    """What it shows, in order. A string is a paragraph."""
    findings: Sequence[str] = ()
    """Sentences for the top of the report. Each must stand on its own."""
    cautions: Sequence[str] = ()
    """Likewise, for what limits the trust that the numbers deserve."""
    attention: Sequence[str] = ()
    """Likewise, for what somebody must act on."""
    glance: Sequence[Block] = ()
    """Blocks for the top of the report, to go with the findings."""
    lead: Sequence[Block] = ()
    """What the report says first, before all of those."""
    for_segment: "Callable[[Segment], Section | None] | None" = None
    """Makes it follow the picker. Where this gives None, the whole book stays."""
