"""Text files: a clean one goes straight into DuckDB, an untidy one through Python."""

import csv
import glob
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path

import duckdb

from vintagelab.pipelines.readers import limits
from vintagelab.pipelines.readers.cuts import refuse_if_cut_off
from vintagelab.pipelines.readers.layout import (
    RULER,
    Layout,
    Record,
    Tidier,
    find_layout,
)
from vintagelab.pipelines.readers.records import (
    count_lines,
    find_delimiter,
    head_records,
    read_lines,
    read_records,
)
from vintagelab.pipelines.readers.rows import Rows, trimmed
from vintagelab.pipelines.readers.totals import TOTAL
from vintagelab.warehouse.quoting import literal


def stage_text(rows: Rows, path: Path, expected: frozenset[str], scratch: Path) -> None:
    """Fill `rows` from a UTF-8 file."""
    lines, is_ended = count_lines(path)
    head = list(
        islice(read_lines(path), limits.HEAD_LINES + (rows.options.header_line or 0))
    )
    delimiter = rows.options.delimiter or find_delimiter(head, expected)
    layout = find_layout(head_records(head, delimiter), expected, rows.options)
    layout = replace(layout, unended_line=None if is_ended else lines)
    rows.presumes_point = delimiter == ","
    if not _stage_clean(rows, path, delimiter, layout, lines):
        stage_records(rows, read_records(read_lines(path), delimiter), layout, scratch)
        # A pair of stray quotes would make one value of the rows between them.
        [(count,)] = rows.fetch("count(*)")
        extra = lines - count - rows.skipped_lines - bool(layout.header_line)
        if extra > 0:
            rows.notes.append(f"Line breaks inside quoted values: {extra:,}.")
    if not is_ended:
        refuse_if_cut_off(rows, lines)


def stage_records(
    rows: Rows, records: Iterable[Record], layout: Layout, scratch: Path
) -> None:
    """Fill `rows` from any records, by way of a clean file that keeps their lines."""
    tidier = Tidier(layout, rows)
    columns = [f"c{n}" for n in range(len(layout.names))]
    with (scratch / "tidy").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        # DuckDB learns the line end from the first line, so that must be plain.
        writer.writerow(["_line", "_fault", *columns])
        writer.writerows(
            (line, fault, *cells) for line, fault, cells in tidier.rows(records)
        )
    scan = _scan(scratch / "tidy", ",", ["_line", "_fault", *columns], "skip = 1")
    rows.connection.execute(
        f"create or replace temp table {rows.table} as "
        f"select cast(_line as bigint) as _line, _fault, {_cells(columns)} from {scan}"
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
    if layout.header_line > 1 or any("\n" in name for name in layout.names):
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
    first_name = next(filter(None, layout.names), "")
    skipped = map(_escaped, rows.options.skip_lines)
    starts = [TOTAL, f"{_escaped(first_name)}$", RULER, *skipped]
    doubtful = literal(f"(?i)^(?:{'|'.join(starts)}|$)")
    try:
        rows.connection.execute(
            f"create temp table {rows.table} as select {_cells(columns)}, "
            f"{columns[-1]} is null or spare is not null as is_ragged from {scan}"
        )
    except duckdb.InterruptException:
        raise
    except duckdb.Error:
        return False
    # DuckDB keeps the quotes of a value that is padded outside them.
    quoted = " or ".join(f"""prefix({column}, '"')""" for column in columns)
    [(count, is_untidy)] = rows.fetch(
        f"count(*), bool_or(is_ragged or {quoted} "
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


def _cells(columns: list[str]) -> str:
    return ", ".join(f"{trimmed(column)} as {column}" for column in columns)


def _escaped(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def _scan(path: Path, delimiter: str, columns: list[str], more: str) -> str:
    types = ", ".join(f"{column}: 'varchar'" for column in columns)
    return (
        f"read_csv({literal(glob.escape(str(path.absolute())))}, auto_detect = false, "
        f"header = false, columns = {{{types}}}, delim = {literal(delimiter)}, "
        "quote = '\"', escape = '\"', compression = 'none', "
        f"hive_partitioning = false, {more})"
    )
