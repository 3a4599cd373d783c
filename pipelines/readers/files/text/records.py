"""A UTF-8 text file as lines, and its lines as records of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.files.unpacking import chunks
from vintagelab.pipelines.readers.shapes.layout import Record, matches

# The comma is last because it loses ties: it is also a decimal mark.
_DELIMITERS = "\t;|,"


def count_lines(path: Path) -> tuple[int, bool]:
    """The number of lines, and whether the last one has a line end."""
    lines = unended = 0
    start = next(chunks(path), b"")
    end = b"\r" if b"\r" in start and b"\n" not in start else b"\n"
    for chunk in chunks(path):
        if b"\0" in chunk:
            raise DataError(
                "it holds zero bytes, so it is damaged or is not text. Copy it "
                "again, or set `encoding`."
            )
        # A chunk is as long as the limit, so a longer line crosses a chunk's start.
        if unended + len(chunk.partition(end)[0]) > bounds.LINE_BYTES:
            raise DataError(
                f"line {lines + 1} is longer than {bounds.LINE_BYTES:,} bytes, which "
                "is the limit. Is this a table, with a row on each line?"
            )
        unended = len(chunk.rpartition(end)[2]) + (0 if end in chunk else unended)
        lines += chunk.count(end)
    return lines + (unended > 0), unended == 0


def read_lines(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8", newline="") as file:
        for line in file:
            # Joined files carry a byte-order mark each, and DOS ends one with Ctrl-Z.
            yield line.strip("\ufeff\x1a")


def read_records(lines: Iterable[str], delimiter: str) -> Iterator[Record]:
    csv.field_size_limit(max(csv.field_size_limit(), bounds.LINE_BYTES))
    padding = re.compile(rf'(?<!")" +(?={re.escape(delimiter)}|\r?$)')
    reader = csv.reader(
        (padding.sub('"', line) if '" ' in line else line for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,  # Or a stray quote would swallow the rows after it.
    )
    line = 1
    try:
        for cells in reader:
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        if "expected after" not in str(error):
            raise DataError(
                f"a quote opened on line {line} is never closed: the file is cut "
                "off, or the quote is a stray one."
            ) from error
        raise DataError(
            f"line {line} has a quote out of place. Put quotes round the whole "
            'value, and write a quote inside it as "".'
        ) from error


def head_records(head: list[str], delimiter: str) -> list[Record]:
    records: list[Record] = []
    # The head may end inside quotes. A real fault is met again with the whole file.
    with suppress(DataError):
        records.extend(read_records(head, delimiter))
    return records or [(1, line.strip().split(delimiter)) for line in head[:1]]


def find_delimiter(head: list[str], expected: frozenset[str]) -> str:
    if head and (declared := re.match(r'"?sep=(.)"?\s*$', head[0])):  # Excel's hint.
        return declared[1]

    def fit(delimiter: str) -> tuple[int, int]:
        split = [cells for _, cells in head_records(head, delimiter) if cells[1:]]
        names = max((matches(cells, expected) for cells in split), default=0)
        return names, max(Counter(map(len, split)).values(), default=0)

    present = [mark for mark in _DELIMITERS if any(mark in line for line in head)]
    return max(present, key=fit) if present[1:] else (present or [","])[0]
