"""Where the table is in a text file or a sheet: its header, and what is not data."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.columns.presets import names_by_position
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.names import key
from vintagelab.pipelines.readers.options import ReadOptions
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.readers.shapes.totals import Totals
from vintagelab.pipelines.readers.values.spellings import readings

Record = tuple[int, list[str]]  # The line it starts on, and its trimmed cells.

RULER = r"[-=_+]{3,}$"  # What a SQL client prints under its header.
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d.,/:-]*")


class NoHeader(DataError):
    """The file starts with values."""


@dataclass(frozen=True)
class Layout:
    """`names` head the columns. Data starts after the line `header_line`."""

    names: list[str]
    header_line: int
    # The number of cells that most rows have: a row may end with a delimiter.
    usual_cells: int
    # The last line, if it has no line end.
    unended_line: int | None = None


def matches(cells: Iterable[str], expected: frozenset[str]) -> int:
    return len(expected.intersection(map(key, cells)))


def find_layout(
    head: Sequence[Record], expected: frozenset[str], options: ReadOptions
) -> Layout:
    """Find the header in the first records. `expected` has the keys of known names."""
    head = [record for record in head if any(record[1])]
    if not head:
        raise DataError("it is empty.")
    [(width, _)] = Counter(len(cells) for _, cells in head[::-1]).most_common(1)
    if names := names_by_position(options, width):
        line = options.header_line or _last_line_of_names(head)
    elif options.header_line:
        line, names = options.header_line, dict(head).get(options.header_line, [])
        if not names:
            raise DataError(f"`header_line` is {line}, but that line holds no header.")
    elif options.header:
        line, names = 0, []
    else:
        line, names = _find_header(head, expected)
    names = _without_trailing_blanks(options.header or names)
    lengths = Counter(len(cells) for start, cells in head if start > line)
    usual_cells = max(lengths, key=lambda n: (lengths[n], -n), default=len(names))
    check_names(names)
    return Layout(names, line, usual_cells)


def check_names(names: Sequence[str]) -> None:
    if len(names) > bounds.COLUMNS:
        raise DataError(
            f"it has {len(names):,} columns, and the limit is {bounds.COLUMNS:,}."
        )
    counts = Counter(name.casefold() for name in names if name)
    for name in names:
        if counts[name.casefold()] > 1:
            raise DataError(
                f"the header names {name!r} more than once. Rename one of them or, "
                "if the file has no header, name its columns with `header`."
            )


class Tidier:
    """Separates the rows of data from the lines around them, which it counts."""

    def __init__(self, layout: Layout, rows: Rows) -> None:
        self._layout = layout
        self._skip_lines = tuple(rows.options.skip_lines)
        dated = [n for n, name in enumerate(layout.names) if key(name) in rows.dated]
        self._totals = Totals(dated, rows.options.date_format)
        # A triangle's row may stop at its last age.
        ages = takewhile(_heads_cells, layout.names[:0:-1] if rows.may_taper else [])
        self._fewest_cells = len(layout.names) - len(list(ages))
        self._header = [name.casefold() for name in layout.names]
        self.skipped: dict[str, list[int]] = {}

    def rows(self, records: Iterable[Record]) -> Iterator[tuple[int, str, list[str]]]:
        """Each row's line, what is wrong with its shape if anything, and its cells."""
        layout, width = self._layout, len(self._layout.names)
        # A total may fill every cell only if no row comes after it.
        held: list[Record] = []
        for line, cells in records:
            if line == layout.header_line:
                continue
            if what := self._not_data(line, cells):
                self.skipped.setdefault(what, []).append(line)
                continue
            yield from (self._shaped(*record) for record in held)
            held.clear()
            if not self._totals.is_total(cells):
                yield self._shaped(line, cells)
            elif len(cells) >= width and all(cells[:width]):
                held.append((line, cells))
            else:
                self.skipped.setdefault("total", []).append(line)
        for line, _ in held:
            self.skipped.setdefault("total", []).append(line)

    def _not_data(self, line: int, cells: list[str]) -> str | None:
        first = next(filter(None, cells), None)
        if first is None:
            return "blank"
        if line < self._layout.header_line:
            return "title"
        if first[0] in "-=_+" and all(re.match(RULER, cell) for cell in cells if cell):
            return "ruled"
        if first.startswith(self._skip_lines):
            return "listed in `skip_lines`"
        if first.casefold() in self._header and self._header == [
            cell.casefold() for cell in _without_trailing_blanks(cells)
        ]:
            return "repeated header"
        return None

    def _shaped(self, line: int, cells: list[str]) -> tuple[int, str, list[str]]:
        width, found = len(self._layout.names), len(cells)
        if found == width:
            return line, "", cells
        if found == self._layout.usual_cells > width and not any(cells[width:]):
            return line, "", cells[:width]
        if self._fewest_cells <= found < width and line != self._layout.unended_line:
            return line, "", cells + [""] * (width - found)
        fault = f"the row has {found} fields where the header has {width}; " + (
            "put quotes round a value that holds the delimiter"
            if found > width
            else "complete it or, if it is not data, list its start in `skip_lines`"
        )
        # Shifted values would mislead the reading of their columns.
        return line, fault, cells[:1] + [""] * (width - 1)


def _find_header(head: Sequence[Record], expected: frozenset[str]) -> Record:
    named = max(head, key=lambda record: matches(record[1], expected))
    if matches(named[1], expected) > 1:
        return named
    # A title is narrower than the table, or is a label and a value: "Date:,2024".
    counts = Counter(sum(map(bool, cells)) for _, cells in head)
    usual = max(counts, key=lambda count: (count > 1, counts[count], count))
    wide = [
        (line, cells)
        for line, cells in head
        if any(cells[usual - 1 :])
        and sum(map(bool, cells)) >= usual / 2
        and not cells[0].endswith(":")
    ]
    line, cells = max(wide or head, key=lambda record: matches(record[1], expected))
    # Some names may be numbers, as ages are. Under a title that is too doubtful.
    is_sure = line == head[0][0] or matches(cells, expected)
    is_sure = is_sure or _heads_dates(cells, [r for r in head if r[0] > line])
    values = [_NUMBER_OR_DATE.fullmatch(cell) for cell in cells if cell]
    is_cornered = not cells[0] and _heads_dates(cells, [])
    if (all(values) and not is_cornered) or (any(values) and not is_sure):
        raise NoHeader(
            f"line {line} holds values where a header should be. Name the columns "
            "with `header`, or give the header's line as `header_line`."
        )
    return line, cells


def _last_line_of_names(head: Sequence[Record]) -> int:
    """A publisher's file has no header, but a copy may have been given one."""
    above = takewhile(lambda r: not any(map(_NUMBER_OR_DATE.fullmatch, r[1])), head)
    return max((line for line, _ in above), default=0)


def _heads_cells(name: str) -> bool:
    return bool(re.fullmatch(r"\D*\d{1,3}(\.0)?\D*", name) or readings(name, "vintage"))


def _heads_dates(cells: list[str], below: Sequence[Record]) -> bool:
    """Whether it starts with a name, above or beside dates: a triangle's header."""
    is_name = not re.search(r"\d", cells[0])
    is_dated = any(readings(row[0], "vintage") for _, row in below[:1])
    are_dates = cells[2:] and all(
        readings(cell, "vintage") for cell in cells[1:] if cell
    )
    return is_name and bool(is_dated or are_dates)


def _without_trailing_blanks(cells: list[str]) -> list[str]:
    return cells[: max((n for n, cell in enumerate(cells, 1) if cell), default=0)]
