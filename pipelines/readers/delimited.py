"""Text files: a clean one goes straight into DuckDB, an untidy one through Python."""

import csv
import glob
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import duckdb

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers import limits
from vintagelab.pipelines.readers.layout import (
    TOTAL,
    Layout,
    Record,
    Tidier,
    find_layout,
    matches,
)
from vintagelab.pipelines.readers.names import literal
from vintagelab.pipelines.readers.rows import Rows, trimmed
from vintagelab.pipelines.readers.unpacking import chunks

# The comma is last because it loses ties: it is also a decimal mark.
_DELIMITERS = "\t;|,"


def stage_text(rows: Rows, path: Path, expected: frozenset[str], scratch: Path) -> None:
    """Fill `rows` from a UTF-8 file."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))
    lines, is_ended = _count_lines(path)
    head = list(
        islice(_lines(path), limits.HEAD_LINES + (rows.options.header_line or 0))
    )
    delimiter = rows.options.delimiter or _find_delimiter(head, expected)
    layout = find_layout(_head_records(head, delimiter), expected, rows.options)
    rows.presumes_point = delimiter == ","
    if not _stage_clean(rows, path, delimiter, layout, lines):
        stage_records(rows, _records(_lines(path), delimiter), layout, scratch)
    if not is_ended:
        _refuse_if_cut_off(rows, lines)


def stage_records(
    rows: Rows, records: Iterable[Record], layout: Layout, scratch: Path
) -> None:
    """Fill `rows` from any records, by way of a clean file that keeps their lines."""
    tidier = Tidier(layout, rows.options.skip_lines)
    with (scratch / "tidy").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(
            (line, fault, *cells) for line, fault, cells in tidier.rows(records)
        )
    columns = [f"c{n}" for n in range(len(layout.names))]
    scan = _scan(scratch / "tidy", ",", ["_line", "_fault", *columns])
    rows.connection.execute(
        f"create or replace temp table {rows.table} as "
        f"select * replace (cast(_line as bigint) as _line) from {scan}"
    )
    for name in layout.names:
        rows.add_column(name)
    for what, lines in tidier.skipped.items():
        rows.skipped_lines += len(lines)
        if what != "blank":
            some = ", ".join(map(str, lines[:5])) + (", ..." if lines[5:] else "")
            rows.notes.append(
                f"Skipped as {what}: line{'s' * (len(lines) > 1)} {some}."
            )


def _stage_clean(
    rows: Rows, path: Path, delimiter: str, layout: Layout, lines: int
) -> bool:
    """Succeeds only if each line under the header is plainly one row of data."""
    if layout.header_line > 1:
        return False
    columns = [f"c{n}" for n in range(len(layout.names))]
    # DuckDB forgives a row that ends with an extra delimiter, though its values may
    # have shifted. So read a spare column, and keep NULL for cells that are not there.
    scan = _scan(
        path,
        delimiter,
        [*columns, "spare"],
        f"skip = {layout.header_line}, null_padding = true, nullstr = chr(1)",
    )
    cells = ", ".join(f"{trimmed(column)} as {column}" for column in columns)
    first_name = next(filter(None, layout.names))
    starts = [
        TOTAL,
        rf"\x{{feff}}?{_escaped(first_name)}$",
        *map(_escaped, rows.options.skip_lines),
    ]
    doubtful = literal(f'(?i)^(?:{"|".join(starts)}|="|$)')
    try:
        rows.connection.execute(
            f"create temp table {rows.table} as select {cells}, "
            f"{columns[-1]} is null or spare is not null as is_ragged from {scan}"
        )
    except duckdb.InvalidInputException:
        return False
    [(count, is_untidy)] = rows.fetch(
        "count(*), bool_or(is_ragged "
        f"or regexp_matches(coalesce({', '.join(columns)}, ''), {doubtful}))"
    )
    if is_untidy or count != lines - layout.header_line:
        return False
    rows.table = (
        f"(select *, rowid + {layout.header_line + 1} as _line, "
        f"cast(null as varchar) as _fault from {rows.table})"
    )
    for name in layout.names:
        rows.add_column(name)
    return True


def _escaped(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def _scan(
    path: Path, delimiter: str, columns: list[str], more: str = "skip = 0"
) -> str:
    types = ", ".join(f"{column}: 'varchar'" for column in columns)
    return (
        f"read_csv({literal(glob.escape(str(path.absolute())))}, auto_detect = false, "
        f"header = false, columns = {{{types}}}, delim = {literal(delimiter)}, "
        "quote = '\"', escape = '\"', compression = 'none', "
        f"hive_partitioning = false, {more})"
    )


def _count_lines(path: Path) -> tuple[int, bool]:
    """The number of lines, and whether the last one has a line end."""
    lines, unended, last = 0, 0, b""
    for chunk in chunks(path):
        if b"\0" in chunk:
            raise DataError(
                "it holds zero bytes, so it is damaged or is not text. Copy it "
                "again, or set `encoding`."
            )
        # A chunk is as long as the limit, so a longer line crosses a chunk's start.
        end = b"\n" if b"\n" in chunk else b"\r"
        if unended + len(chunk.partition(end)[0]) > limits.LINE_BYTES:
            raise DataError(
                f"line {lines + 1} is longer than {limits.LINE_BYTES:,} bytes, which "
                "is the limit. Is this a table, with a row on each line?"
            )
        unended = len(chunk.rpartition(end)[2]) + (0 if end in chunk else unended)
        lines += chunk.count(end) - (last == b"\r" and end == b"\n" == chunk)
        last = chunk[-1:]
    return lines + (unended > 0), unended == 0


def _lines(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8", newline="") as file:
        for line in file:
            # Joined files carry a byte-order mark each, and DOS ends one with Ctrl-Z.
            yield line.strip("\ufeff\x1a")


def _records(lines: Iterable[str], delimiter: str) -> Iterator[Record]:
    # Strict, or a stray quote would swallow the rows after it.
    padding = re.compile(rf'(?<!")" +(?={re.escape(delimiter)}|\r?$)')
    reader = csv.reader(
        (padding.sub('"', line) if '" ' in line else line for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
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


def _head_records(head: list[str], delimiter: str) -> list[Record]:
    records: list[Record] = []
    # The head may end inside quotes. A real fault is met again with the whole file.
    with suppress(DataError):
        records.extend(_records(head, delimiter))
    return records or [(1, line.strip().split(delimiter)) for line in head[:1]]


def _find_delimiter(head: list[str], expected: frozenset[str]) -> str:
    if head and (declared := re.match(r'"?sep=(.)"?\s*$', head[0])):  # Excel's hint.
        return declared[1]

    def fit(delimiter: str) -> tuple[int, int]:
        split = [cells for _, cells in _head_records(head, delimiter) if cells[1:]]
        names = max((matches(cells, expected) for cells in split), default=0)
        return names, max(Counter(map(len, split)).values(), default=0)

    present = [mark for mark in _DELIMITERS if any(mark in line for line in head)]
    return max(present, key=fit) if present[1:] else (present or [","])[0]


def _refuse_if_cut_off(rows: Rows, last_line: int) -> None:
    """Many whole files lack a last line end, so look for a last row that is short."""
    last = rows.columns[-1].sql
    ending = f"regexp_replace(coalesce({last}, ''), '^-?[0-9]+', '0')"
    shapes = rows.fetch(
        f"_line = {last_line}, regexp_replace({ending}, '[0-9]', '0', 'g'), "
        "count(*), count(_fault)",
        "group by all order by 1 desc limit 3",
    )
    if not shapes or not shapes[0][0]:
        return
    (_, shape, _, is_ragged), *others = shapes
    is_short = (
        len(others) == 1
        and others[0][2] > 1
        and others[0][1] != shape
        and others[0][1].startswith(shape)
    )
    if is_ragged or is_short:
        raise DataError(
            f"it seems cut off inside line {last_line}, which is incomplete and has "
            "no line end. Copy the file again or, if it is whole, end that line."
        )
    rows.notes.append("The last line has no line end: check that the file is whole.")
