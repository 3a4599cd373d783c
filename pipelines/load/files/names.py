"""What a file's name says of its rows, where a source reads `_file`."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import PurePosixPath

import duckdb

from vintagelab.pipelines.config.sources import Source
from vintagelab.pipelines.readers.columns.presets import preset_options, reads_file_name
from vintagelab.warehouse.database import in_memory
from vintagelab.warehouse.quoting import literal

NameReading = Callable[[str], object]


def name_reading(source: Source) -> NameReading | None:
    """A function that is equal for two names if the same bytes read alike under both.

    None if the source makes nothing of names.
    """
    columns = source.columns
    if source.preset and reads_file_name(source.preset):
        columns = preset_options(source.preset).columns | columns
    formulas = [one.sql or one.column or "" for one in columns.values()]
    # With the line, a name only numbers rows that have no id. A copy has no new loans.
    used = [
        sql for sql in formulas if _names(sql, "_file") and not _names(sql, "_line")
    ]
    if not used:
        return None

    @cache
    def reading(label: str) -> object:
        name = PurePosixPath(label).name
        query = f"select {', '.join(used)} from (select {literal(name)} as _file)"
        try:
            with in_memory() as database:
                return tuple(database.execute(query).fetchall())
        except duckdb.Error:  # A formula needs the rows too, so any letter may count.
            return name

    return reading


def _names(sql: str, column: str) -> bool:
    return bool(re.search(rf"\b{column}\b", sql, re.IGNORECASE))
