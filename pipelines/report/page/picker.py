"""The segments that the page's picker offers."""

from collections import Counter

from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

# Each segment brings its own charts, and the file must stay small enough to e-mail.
MOST_SEGMENTS = 60
MOST_CELLS = 400_000


def offered(warehouse: Warehouse) -> list[Segment]:
    """Every segment or, if they are too many, the largest of each attribute."""
    return [
        Segment(row["segment_by"], row["segment"])
        for row in read(warehouse, "segments")
        if row["turn"] <= MOST_SEGMENTS and row["cells_so_far"] <= MOST_CELLS
    ]


def count_segments(warehouse: Warehouse) -> dict[str, int]:
    return dict(Counter(row["segment_by"] for row in read(warehouse, "segments")))
