"""Print a query's rows as a table, CSV or JSON."""

import csv
import json
import math
import re
import shutil
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import duckdb

from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.process.opening import open_warehouse
from vintagelab.warehouse import WarehouseError
from vintagelab.warehouse.database import bind
from vintagelab.warehouse.errors import cause_of

_TABLE_ROWS = 200
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"\s*[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*")


def print_query(config: Path, query: str, output: str) -> None:
    with open_warehouse(read_config(config)) as warehouse:
        try:
            result = bind(warehouse, query)
            if result is not None:
                {"table": _table, "csv": _csv, "json": _json}[output](result)
        except duckdb.Error as error:
            raise WarehouseError(cause_of(error)) from error


def _table(result: duckdb.DuckDBPyRelation) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 10_000
    result.show(max_rows=_TABLE_ROWS, max_width=width)


def _csv(result: duckdb.DuckDBPyRelation) -> None:
    rows = _rows(result)
    first = next(rows, None)  # A query that fails must print no header.
    # The writer quotes a carriage return only if its own lines end in one.
    lines = SimpleNamespace(write=lambda line: print(line.removesuffix("\r\n")))
    writer = csv.writer(lines, lineterminator="\r\n")
    writer.writerow(map(_inert, result.columns))
    if first is not None:
        writer.writerow(map(_inert, first))
        writer.writerows(map(_inert, row) for row in rows)


def _json(result: duckdb.DuckDBPyRelation) -> None:
    names = result.project("*").columns  # Projecting makes repeated names distinct.
    records = [
        "{"
        + ", ".join(
            f"{_as_json(name)}: {_as_json(value)}"
            for name, value in zip(names, row, strict=True)
        )
        + "}"
        for row in _rows(result)
    ]
    print("[" + ",\n ".join(records) + "]")


def _rows(result: duckdb.DuckDBPyRelation) -> Iterator[tuple[Any, ...]]:
    while rows := result.fetchmany(10_000):
        yield from rows


def _inert(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if (
        isinstance(value, str)
        and _FORMULA.match(value)
        and not _NUMBER.fullmatch(value)
    ):
        return f"'{value}"
    return value


def _as_json(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"  # A float would round large sums of money.
    if isinstance(value, float) and not math.isfinite(value):
        return "null"
    return json.dumps(value, default=str, ensure_ascii=False)
