"""Small books written to files and refreshed, as a user's would be."""

import csv
import json
import shutil
from copy import deepcopy
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from vintagelab.pipelines import refresh
from vintagelab.pipelines.process import opening
from vintagelab.pipelines.process.opening import duckdb_settings
from vintagelab.pipelines.run import refreshing
from vintagelab.warehouse import Warehouse


def toml(value):
    if isinstance(value, dict):
        pairs = (f"{json.dumps(key)} = {toml(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, default=str, ensure_ascii=False)


@cache
def empty_warehouse():
    """The bytes of a warehouse with every table defined, and nothing loaded."""
    with TemporaryDirectory() as folder:
        book = Book(folder, from_nothing=True).source("seed", "table", "x\n1").build()
        with Warehouse.open(book.warehouse) as warehouse:
            warehouse.execute(
                "drop table inputs.seed; delete from meta.loads; delete from meta.runs;"
                "delete from meta.run_inputs"
            )
        return book.warehouse.read_bytes()


def _uncompressed(*arguments, **options):
    """Choosing how to compress each column is a seventh of a small build's time."""
    settings = duckdb_settings(*arguments, **options)
    return settings | {"force_compression": "uncompressed"}


def _reader(path):
    """Opening costs more than most queries, so it is done once while the file stands.

    What stays open is a copy, or its lock would keep writers out. Each reader has a
    connection of its own, and so finds no variable that another set.
    """
    if not path.exists() or path.with_name(f"{path.name}.wal").exists():
        return Warehouse.open(path, read_only=True)
    stat = path.stat()
    kept = _open_copy(path, stat.st_ino, stat.st_ctime_ns, stat.st_size)
    return Warehouse(kept.connection.cursor())


@lru_cache(maxsize=3)
def _open_copy(path, *_stamp):
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = shutil.copy(path, folder)
        return Warehouse.open(copy, read_only=True, settings={"threads": "1"})


class Book:
    """A folder with a config. Sections are plain dictionaries, free to edit.

    Its first refresh starts from an empty warehouse, as defining the tables takes
    longer than filling them. With `from_nothing` it starts as a user's does.
    """

    def __init__(self, folder, from_nothing=False):
        self.from_nothing = from_nothing
        self.folder = Path(folder)
        self.config = self.folder / "vintagelab.toml"
        self.warehouse = self.folder / "warehouse.duckdb"
        self.sections = {"source": [], "policy": {}, "warehouse": {"threads": 1}}

    def write(self, name, rows):
        """Write a file from text, or from a list of dictionaries as CSV."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", newline="", encoding="utf-8") as file:
            if isinstance(rows, str):
                file.writelines(f"{row.strip()}\n" for row in rows.strip().splitlines())
            else:
                writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)
        return self

    def source(self, name, kind, rows=None, **settings):
        """Add a source; with `rows`, write them to `<name>.csv` too."""
        if rows is not None:
            self.write(f"{name}.csv", rows)
        entry = {"name": name, "kind": kind, "path": f"{name}.csv", **settings}
        self.sections["source"].append(entry)
        return self

    def policy(self, **settings):
        self.sections["policy"].update(settings)
        return self

    def add(self, section, **settings):
        """Add an entry to a list of tables, such as `[[model]]`."""
        self.sections.setdefault(section, []).append(settings)
        return self

    def save(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        lines = [f"{key} = {toml(value)}\n" for key, value in self.sections.items()]
        self.config.write_text("".join(lines), encoding="utf-8")
        return self.config

    def build(self):
        """Refresh as far as the marts."""
        self.refresh(only="marts")
        return self

    def fit(self):
        """Refresh as far as the models, for a test that reads no report."""
        with patch.object(refreshing, "write_outputs"):
            return self.refresh()

    def refresh(self, **options):
        settings = duckdb_settings if self.from_nothing else _uncompressed
        with patch.object(opening, "duckdb_settings", settings):
            return refresh(self.started().save(), **options)

    def started(self):
        """Give it an empty warehouse, unless it has one or starts from nothing."""
        if not self.from_nothing and not self.warehouse.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            self.warehouse.write_bytes(empty_warehouse())
        return self

    def copy(self, folder):
        """The same files, warehouse and sections, for a test that changes them."""
        twin = Book(shutil.copytree(self.folder, folder, dirs_exist_ok=True))
        twin.sections = deepcopy(self.sections)
        return twin

    def reader(self):
        return _reader(self.warehouse)

    def rows(self, sql):
        with self.reader() as warehouse:
            return warehouse.execute(sql).fetchall()

    def records(self, sql):
        with self.reader() as warehouse:
            return warehouse.rows(sql)

    def column(self, sql):
        return [row[0] for row in self.rows(sql)]

    def value(self, sql):
        (only,) = self.column(sql)
        return only

    def cases(self, check):
        return self.value(
            f"select cases from meta.data_checks where check_name = '{check}'"
        )
