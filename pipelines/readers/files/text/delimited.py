"""Text files: a clean one goes straight into DuckDB, an untidy one through Python."""

import csv
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from vintagelab.pipelines.readers.columns.needs import Needs
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.files.text.clean_text import (
    scan_text,
    stage_clean,
    sure_fields,
    trimmed_cells,
)
from vintagelab.pipelines.readers.files.text.cuts import refuse_if_cut_off
from vintagelab.pipelines.readers.files.text.records import (
    count_lines,
    find_delimiter,
    head_records,
    read_lines,
    read_records,
)
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.readers.shapes.layout import (
    Layout,
    Record,
    Tidier,
    find_layout,
)


def stage_text(
    rows: Rows, path: Path, expected: frozenset[str], scratch: Path, needs: Needs
) -> None:
    """Fill `rows` from a UTF-8 file."""
    lines, is_ended = count_lines(path)
    head = list(
        islice(read_lines(path), bounds.HEAD_LINES + (rows.options.header_line or 0))
    )
    delimiter = rows.options.delimiter or find_delimiter(head, expected)
    records = head_records(head, delimiter)
    layout = find_layout(records, expected, rows.options)
    layout = replace(layout, unended_line=None if is_ended else lines)
    rows.presumes_point = delimiter == ","
    attempt = partial(
        stage_clean, rows, path, delimiter, layout, lines=lines, needs=needs
    )
    typed = sure_fields(rows, layout, records, needs)
    if not ((typed and attempt(typed=typed)) or attempt(typed={})):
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
    scan = scan_text(scratch / "tidy", ",", ["_line", "_fault", *columns], "skip = 1")
    rows.database.execute(
        f"create or replace temp table {rows.table} as "
        f"select cast(_line as bigint) as _line, _fault, {trimmed_cells(columns)} "
        f"from {scan}"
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
