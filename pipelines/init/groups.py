"""Stage each file with the one reader, and put like files together."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

import duckdb

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.init.columns import Column
from vintagelab.pipelines.init.paths import shape
from vintagelab.pipelines.init.scenarios import Paths, split_scenarios
from vintagelab.pipelines.init.shapes import stack_side_by_side
from vintagelab.pipelines.init.words.vocabulary import could_be_field, could_be_loan_id
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.readers.columns.mapping import date_keys, expected_keys
from vintagelab.pipelines.readers.columns.needs import Needs
from vintagelab.pipelines.readers.columns.presets import recognise_preset
from vintagelab.pipelines.readers.files import bounds, xml_records
from vintagelab.pipelines.readers.files.staging import staged
from vintagelab.pipelines.readers.files.text.decoding import as_utf8
from vintagelab.pipelines.readers.files.text.records import (
    count_lines,
    find_delimiter,
    head_records,
    read_lines,
)
from vintagelab.pipelines.readers.files.unpacking import SeveralTables, unpack
from vintagelab.pipelines.readers.names import key
from vintagelab.pipelines.readers.options import ReadOptions
from vintagelab.pipelines.readers.rows import Rows, Value
from vintagelab.pipelines.readers.shapes.layout import NoHeader
from vintagelab.pipelines.readers.values.blanks import NULLS
from vintagelab.pipelines.readers.values.spellings import readings
from vintagelab.warehouse.database import Database

_CANONICAL = frozenset().union(*map(expected_keys, KINDS.values()))
_DATED = frozenset().union(*map(date_keys, KINDS.values()))


@dataclass
class Table:
    """One file, or one sheet or member of it. With no `rows`, it was not staged."""

    path: Path
    settings: dict[str, str]
    rows: Rows | None = None
    scenarios: Paths | None = None

    @property
    def keys(self) -> frozenset[str]:
        columns = self.rows.columns if self.rows else []
        return frozenset(key(column.name) for column in columns)


@dataclass
class Group:
    """The tables that make one source."""

    tables: list[Table]
    columns: list[Column] = field(default_factory=list)

    @property
    def paths(self) -> list[Path]:
        return [table.path for table in self.tables]


def group_files(database: Database, paths: Sequence[Path]) -> list[Group]:
    groups: list[Group] = []
    for path in paths:
        try:
            tables = list(_tables(database, path, {}))
        except (DataError, duckdb.Error) as error:
            raise DataError(f"{path}: {error}") from error
        for table in tables:
            like = (group for group in groups if _are_alike(group.tables[0], table))
            if group := next(like, None):
                group.tables.append(table)
            else:
                groups.append(Group([table]))
    for group in groups:
        if parts := [table.rows for table in group.tables if table.rows]:
            rows = _together(parts)
            group.columns = [Column(rows, value) for value in rows.columns]
    return groups


def _tables(
    database: Database, path: Path, settings: dict[str, str]
) -> Iterator[Table]:
    options = ReadOptions.model_validate(settings)
    try:
        # A publisher's file may be huge, and its preset says all there is to know.
        if preset := recognise_preset(_head(path, options)):
            yield Table(path, settings | {"preset": preset})
            return
        with staged(
            database,
            path,
            options,
            _CANONICAL,
            dated=_DATED,
            may_taper=True,
            needs=Needs(is_vital=could_be_field),
        ) as rows:
            if preset := recognise_preset([[c.name for c in rows.columns]]):
                yield Table(path, settings | {"preset": preset})
                return
            if parts := split_scenarios(rows):
                for preset, paths in parts.items():
                    yield Table(path, settings | {"preset": preset}, scenarios=paths)
                return
            _refuse_values_as_names(rows)
            kept = f"inspected_{uuid4().hex}"
            database.execute(f"create temp table {kept} as from {rows.table}")
        rows.table = kept
        stack_side_by_side(rows)
        yield Table(path, settings, rows)
    except NoHeader:
        yield Table(path, settings)
    except SeveralTables as several:
        if several.setting in settings or not several.names:
            raise
        for name in several.names:
            yield from _tables(database, path, settings | {several.setting: name})


def _refuse_values_as_names(rows: Rows) -> None:
    """A date among the names is a row of data, unless it heads a calendar's column."""
    names = [column.name for column in rows.columns]
    values = [name for name in names if re.fullmatch(r"\d[\d.,/-]*", name)]
    dates = [name for name in values if readings(name, "")]
    fewest = 2 if key(names[0]) in _CANONICAL else 3
    if dates and (len(dates) < len(values) or len(dates) < fewest):
        raise NoHeader


def _head(path: Path, options: ReadOptions) -> list[list[str]]:
    """The cells of a text file's first lines, or the names in XML's first rows."""
    with TemporaryDirectory() as folder:
        path, file_format = unpack(path, options.member, Path(folder))
        if file_format not in ("text", "xml"):
            return []
        path = as_utf8(path, None, Path(folder), [])
        if file_format == "xml":
            records = islice(xml_records.read_records(path), bounds.HEAD_LINES)
            return [list({name for record in records for name in record})]
        count_lines(path)  # Refuses a line that is too long to hold.
        lines = list(islice(read_lines(path), bounds.HEAD_LINES))
    delimiter = find_delimiter(lines, _CANONICAL)
    head = head_records(lines, delimiter)[:5]
    return [["" if cell in NULLS else cell for cell in cells] for _, cells in head]


def _are_alike(first: Table, other: Table) -> bool:
    if first.settings != other.settings or first.path == other.path:
        return False
    if "preset" in first.settings:
        return True
    if shape(first.path) == shape(other.path):
        # A column may come or go over the years.
        return len(first.keys & other.keys) >= 0.75 * len(first.keys | other.keys)
    names = [column.name for column in first.rows.columns] if first.rows else []
    return first.keys == other.keys and any(map(could_be_loan_id, names))


def _together(parts: list[Rows]) -> Rows:
    """All of the rows, so that one month's values can settle another's."""
    names: dict[str, str] = {}
    selects = []
    for part in parts:
        own: dict[str, Value] = {}
        for column in part.columns:
            is_twin = key(column.name) in own
            own[column.name if is_twin else key(column.name)] = column
        names |= {k: column.name for k, column in own.items() if k not in names}
        cells = (
            f"{column.sql} as c{list(names).index(k)}" for k, column in own.items()
        )
        selects.append(
            f"select _line, {', '.join(cells)} from {part.table} where _fault is null"
        )
    rows = Rows(
        parts[0].database, f"({' union all by name '.join(selects)})", ReadOptions()
    )
    rows.is_typed = any(part.is_typed for part in parts)
    rows.presumes_point = all(part.presumes_point for part in parts)
    rows.notes = [note for part in parts for note in part.notes]
    for place, name in enumerate(names.values()):
        rows.add_column(name, rows.type_of(f"c{place}"))
    return rows
