"""A text file in which each line is plainly one row, read in one pass of DuckDB."""

import glob
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import duckdb

from vintagelab.pipelines.load.kinds import SQL_TYPES, Field
from vintagelab.pipelines.readers.columns.needs import Needs
from vintagelab.pipelines.readers.rows import Rows, trimmed
from vintagelab.pipelines.readers.shapes.layout import RULER, Layout, Record
from vintagelab.pipelines.readers.shapes.totals import TOTAL
from vintagelab.pipelines.readers.values.numbers import PLAIN
from vintagelab.warehouse.quoting import literal

# Spellings that have one meaning, whatever else their column holds.
_SURE = {
    "date": r"(?:19|20)\d\d-\d\d-\d\d",
    "integer": r"-?\d+(?:\.0)?",
    "money": PLAIN,
    "number": PLAIN,
}
_BLANK = r"\s\pZ\x{200b}\x{feff}"
_SMALL_BYTES = 200_000


def sure_fields(
    rows: Rows, layout: Layout, head: Sequence[Record], needs: Needs
) -> dict[int, Field]:
    """The columns worth typing as they are read, to judge by the first lines."""
    below = [cells for line, cells in head if line > layout.header_line]

    def is_sure(place: int, field: Field) -> bool:
        options = rows.options
        if options.date_format if field.type == "date" else options.decimal == ",":
            return False
        # The test for a cut-off file needs the last column as it is written.
        if layout.unended_line and place == len(layout.names) - 1:
            return False
        values = {cells[place] for cells in below if cells[place:]} - {""}
        return all(re.fullmatch(_SURE[field.type], value) for value in values)

    fields = needs.fields_by_place(layout.names)
    return {place: field for place, field in fields.items() if is_sure(place, field)}


def stage_clean(
    rows: Rows,
    path: Path,
    delimiter: str,
    layout: Layout,
    *,
    lines: int,
    needs: Needs,
    typed: dict[int, Field],
) -> bool:
    """Succeeds only if every line is a row, and every `typed` cell is sure and good."""
    if layout.header_line > 1 or any("\n" in name for name in layout.names):
        return False
    columns = [f"c{n}" for n in range(len(layout.names))]
    # DuckDB forgives a row that ends with an extra delimiter, though its values may
    # have shifted. So read a spare column, and keep NULL for cells that are not there.
    scan = scan_text(
        path,
        delimiter,
        [*columns, "spare"],
        f"skip = {layout.header_line}, null_padding = true, nullstr = chr(1)",
    )
    cells = ", ".join(
        f"{_typed(n, typed[n]) if n in typed else trimmed(column)} as {column}"
        for n, column in enumerate(columns)
        # A bad row's message may quote the first cell, and a cut shows in the last.
        if needs.uses(layout.names[n]) or n in (0, len(columns) - 1)
    )
    doubts = " or ".join([*_untidy(rows, layout, typed), *_unsure(typed)])
    try:
        [(count,)] = rows.database.execute(
            f"create or replace temp table {rows.table} as select {cells}, "
            f"if({doubts}, error('untidy'), false) as is_untidy from {scan}"
        ).fetchall()
    except duckdb.InterruptException:
        raise
    except duckdb.Error:
        return False
    if count != lines - layout.header_line:
        return False
    text = f"(select {trimmed_cells(columns)} from {scan})"
    rows.as_written = replace(rows, table=text, columns=[])
    rows.table = (
        f"(select *, rowid + {layout.header_line + 1} as _line, "
        f"cast(null as varchar) as _fault from {rows.table})"
    )
    for n, name in enumerate(layout.names):
        rows.as_written.add_column(name)
        rows.add_column(
            name, SQL_TYPES[typed[n].type if n in typed else "text"].upper()
        )
    return True


def trimmed_cells(columns: list[str]) -> str:
    return ", ".join(f"{trimmed(column)} as {column}" for column in columns)


def scan_text(path: Path, delimiter: str, columns: list[str], more: str) -> str:
    types = ", ".join(f"{column}: 'varchar'" for column in columns)
    # Clearing DuckDB's usual buffer takes longer than reading a small file.
    if path.stat().st_size < _SMALL_BYTES:
        more += f", buffer_size = {_SMALL_BYTES}, max_line_size = {_SMALL_BYTES}"
    return (
        f"read_csv({literal(glob.escape(str(path.absolute())))}, auto_detect = false, "
        f"header = false, columns = {{{types}}}, delim = {literal(delimiter)}, "
        "quote = '\"', escape = '\"', compression = 'none', "
        f"hive_partitioning = false, {more})"
    )


def _typed(place: int, field: Field) -> str:
    return f"cast(nullif(c{place}, '') as {SQL_TYPES[field.type]})"


def _untidy(rows: Rows, layout: Layout, typed: dict[int, Field]) -> list[str]:
    """Conditions on which a line may be something other than one row."""
    columns = [f"c{n}" for n in range(len(layout.names))]
    first_name = next(filter(None, layout.names), "")
    skipped = map(_escaped, rows.options.skip_lines)
    starts = "|".join([TOTAL, f"{_escaped(first_name)}$", RULER, *skipped])
    line = f"concat_ws(chr(10), {', '.join(columns)})"
    later = f"regexp_extract({line}, '[^{_BLANK}](?:.*[^{_BLANK}])?')"
    first = f"coalesce({trimmed('c0')}, {later})"
    return [
        f"{columns[-1]} is null or spare is not null",
        f"regexp_matches({first}, {literal(f'(?i)^(?:{starts}|$)')})",
        # DuckDB keeps the quotes of a value that is padded outside them.
        *(
            f"""contains({column}, '"') and regexp_matches({column}, '^[{_BLANK}]*"')"""
            for n, column in enumerate(columns)
            if n not in typed
        ),
    ]


def _unsure(typed: dict[int, Field]) -> list[str]:
    """Conditions on which a row must stay text, to be read or quoted as written."""
    if not typed:
        return []
    # One match for the row costs half as much as one for each cell.
    cells = ", ".join(f"c{place}" for place in typed)
    pattern = ";".join(f"(?:{_SURE[field.type]})?" for field in typed.values())
    return [
        f"not regexp_full_match(concat_ws(';', {cells}), '{pattern}')",
        *(
            f"{_typed(place, field)} {beyond} {limit}"
            for place, field in typed.items()
            for beyond, limit in (("<", field.minimum), (">", field.maximum))
            if limit is not None
        ),
    ]


def _escaped(text: str) -> str:
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
