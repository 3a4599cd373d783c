"""An open warehouse. No other module calls a DuckDB connection."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

from vintagelab.warehouse import quoting
from vintagelab.warehouse.errors import NotBuilt, WarehouseError, cause_of
from vintagelab.warehouse.migrations import SCHEMAS, check_format, migrate

if TYPE_CHECKING:
    import ibis
    import polars as pl
    import pyarrow as pa

# Each of a hundred small tables takes a whole block, which is 256 KB by default. Below
# 64 KB, large tables compress badly. The format of DuckDB 1.2 halves a small file.
_LAYOUT = {"default_block_size": "65536", "storage_compatibility_version": "v1.2.0"}
_SESSION = (
    "set autoinstall_known_extensions = false; set enable_progress_bar = false;"
    "set python_enable_replacements = false"
)


class Database:
    """Any DuckDB database. It raises DuckDB's errors, for callers to tell apart."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def close(self) -> None:
        self.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def execute(self, sql: str) -> duckdb.DuckDBPyConnection:
        return self.connection.execute(sql)

    def query(self, sql: str) -> pl.DataFrame:
        """A query's result as a Polars frame."""
        import polars as pl

        # DuckDB 2 has no `pl` on a statement's result.
        table = self.execute(sql).to_arrow_table()
        return pl.DataFrame(table.rename_columns(_distinct(table.column_names)))

    def rows(self, sql: str) -> list[dict[str, Any]]:
        """A small query's result as dictionaries."""
        result = self.execute(sql)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def column(self, sql: str) -> list[Any]:
        """The first column of a small query's result."""
        return [row[0] for row in self.execute(sql).fetchall()]

    def value(self, sql: str) -> Any:
        """The first value that a query returns, or None if it returns no row."""
        row = self.execute(sql).fetchone()
        return None if row is None else row[0]

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Keep all of the block's changes or none."""
        self.execute("begin")
        try:
            yield
        except BaseException:
            # After a fatal error the rollback fails too, and must not hide it.
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.execute("commit")


class Warehouse(Database):
    """A DuckDB file of vintagelab's tables. Use `Warehouse.open` in a `with` block."""

    @classmethod
    def open(
        cls,
        path: str | Path,
        read_only: bool = False,
        *,
        settings: Mapping[str, str] | None = None,
        wait_seconds: float = 0,
    ) -> Self:
        """Open the file. A writer creates it, or brings an older format up to date.

        `settings` are DuckDB's own, such as `memory_limit`. If another process has
        the file, it is waited for, up to `wait_seconds`.
        """
        warehouse = cls(_connect(Path(path), read_only, wait_seconds))
        try:
            for name, value in (settings or {}).items():
                warehouse.execute(
                    f"set {quoting.identifier(name)} = {quoting.literal(value)}"
                )
            check_format(direct(warehouse).execute, str(path), read_only)
            if not read_only:
                migrate(direct(warehouse).execute)
        except BaseException:
            warehouse.close()
            raise
        return warehouse

    @classmethod
    def in_memory(cls, settings: Mapping[str, str]) -> Self:
        """An empty warehouse with no file, which lasts until it is closed."""
        warehouse = cls(duckdb.connect(config={**settings}))
        warehouse.execute(_SESSION)
        migrate(direct(warehouse).execute)
        return warehouse

    def table(self, name: str) -> ibis.Table:
        """A lazy ibis expression for `schema.table`."""
        if not self.columns(name):
            raise WarehouseError(f"The warehouse has no table {name}.")
        schema, _, table = name.partition(".")
        return self._ibis.table(table, database=schema)

    def columns(self, name: str) -> list[str]:
        """The columns of `schema.table`; none if there is no such table."""
        try:
            result = bind(self, f"from {quoting.relation(name)}")
        except duckdb.CatalogException:
            return []
        return result.columns

    def execute(self, sql: str) -> duckdb.DuckDBPyConnection:
        try:
            return super().execute(sql)
        except duckdb.Error as error:
            raise WarehouseError(cause_of(error)) from error

    def insert(self, table: str, rows: Iterable[Mapping[str, object]]) -> None:
        """Add a few rows, which all name the same columns."""
        if not (rows := list(rows)):
            return
        names = ", ".join(map(quoting.identifier, rows[0]))
        values = ", ".join(
            "(" + ", ".join(quoting.literal(row[name]) for name in rows[0]) + ")"
            for row in rows
        )
        self.execute(f"insert into {quoting.relation(table)} ({names}) values {values}")

    @cached_property
    def _ibis(self) -> Any:
        import ibis

        return ibis.duckdb.from_connection(self.connection)


def in_memory(**settings: str) -> Database:
    """An empty database, for work that needs no warehouse."""
    database = Database(duckdb.connect(config={**settings}))
    database.execute("set enable_progress_bar = false")
    return database


def direct(warehouse: Warehouse) -> Database:
    """The same connection, with DuckDB's own errors and nothing sent to Spark."""
    return Database(warehouse.connection)


def bind(database: Database, sql: str) -> duckdb.DuckDBPyRelation:
    """A query's columns and types. It runs only when its rows are asked for."""
    return database.connection.sql(sql)


def statements(database: Database, script: str) -> list[str]:
    return [found.query for found in database.connection.extract_statements(script)]


@contextmanager
def registered(database: Database, name: str, rows: pa.Table) -> Iterator[None]:
    """Let the block's SQL read `rows` as `name`."""
    database.connection.register(name, rows)
    try:
        yield
    finally:
        # A failed transaction refuses this too, which must not hide its error.
        with suppress(duckdb.Error):
            database.connection.unregister(name)


def _distinct(names: list[str]) -> list[str]:
    """A repeated name is numbered as DuckDB does it: a, a_1, a_2."""
    taken: dict[str, str] = {}
    for name in names:
        numbered = (f"{name}_{copy}" if copy else name for copy in count())
        free = next(one for one in numbered if one.lower() not in taken)
        taken[free.lower()] = free
    return list(taken.values())


def _connect(
    path: Path, read_only: bool, wait_seconds: float
) -> duckdb.DuckDBPyConnection:
    if read_only and not path.exists():
        raise NotBuilt(
            f"There is no warehouse at {path}. Run `vintagelab refresh` to build it."
        )
    if path.name.split(".")[0].lower() in SCHEMAS:
        raise WarehouseError(
            f"A warehouse cannot be called {path.name}: DuckDB would confuse the file "
            "with the schema of that name. Choose another name."
        )
    try:
        if not read_only:
            _create(path)
        connection = _when_free(path, read_only, time.monotonic() + wait_seconds)
    except (duckdb.Error, OSError) as error:
        if _is_locked(error) or "different configuration" in str(error):
            raise WarehouseError(
                f"{path} is in use: DuckDB allows one writer or many readers. "
                "Close the other connection and try again, or raise [warehouse] "
                f"wait_seconds. ({error})"
            ) from error
        raise WarehouseError(f"Cannot open {path}: {error}") from error
    connection.execute(_SESSION)
    return connection


def _is_locked(error: Exception) -> bool:
    """DuckDB tells it only in words: first those of Unix, then those of Windows."""
    # "Conflicting lock" is left out when the holder is hidden, as in a container.
    # Windows translates its own sentence, but not the one that DuckDB adds.
    phrases = ("Could not set lock", "used by another process", "is already open in")
    return any(phrase in str(error) for phrase in phrases)


def _create(path: Path) -> None:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        duckdb.connect(path, config={**_LAYOUT}).close()


def _when_free(
    path: Path, read_only: bool, deadline: float
) -> duckdb.DuckDBPyConnection:
    while True:
        try:
            return duckdb.connect(path, read_only=read_only)
        except duckdb.IOException as error:
            if not _is_locked(error) or time.monotonic() >= deadline:
                raise
        time.sleep(0.1)
