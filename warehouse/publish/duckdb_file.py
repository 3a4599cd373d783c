"""A copy in one DuckDB file. A reader that has the old file open keeps reading it."""

import glob
import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from vintagelab.warehouse.database import Warehouse, in_memory
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.publish.files import discard, flush, keep_access, swap_in
from vintagelab.warehouse.publish.stamp import STAMP_COLUMNS, STAMP_TABLE, Stamp
from vintagelab.warehouse.publish.tables import Table
from vintagelab.warehouse.quoting import identifier, literal

# Every later release reads this format, so a BI tool's driver can be of any age.
_STORAGE_VERSION = "v1.0.0"
_DRAFT = "vintagelab_draft"

Contents = tuple[Stamp, set[str]]


@dataclass(frozen=True)
class DuckdbFile:
    path: Path

    def stamp(self) -> Stamp | None:
        if not self.path.exists():
            return None
        stamp, present = self._contents()
        return stamp if present.issuperset(stamp.tables) else None

    def replace(self, warehouse: Warehouse, tables: list[Table], stamp: Stamp) -> None:
        self._refuse_others_work()
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self._discard_drafts()
        draft = self.path.with_name(f".{self.path.name}.{secrets.token_hex(4)}.draft")
        try:
            _write(warehouse, [*tables, stamp.as_table()], draft)
            flush(draft)
            keep_access(self.path, draft)
            # DuckDB would play the old file's log over the new file.
            _log_of(self.path).unlink(missing_ok=True)
            swap_in(draft, self.path)
        finally:
            self._discard_drafts()

    def _discard_drafts(self) -> None:
        pattern = f".{glob.escape(self.path.name)}.{'[0-9a-f]' * 8}.draft*"
        for draft in self.path.parent.glob(pattern):
            discard(draft)

    def _refuse_others_work(self) -> None:
        if not self.path.exists():
            return
        stamp, present = self._contents()
        if others := sorted(present - {*stamp.tables, STAMP_TABLE}):
            raise WarehouseError(
                f"{self.path} holds {others[0]}, which vintagelab did not make and "
                "would erase. Drop it, or move the file. Marts of your own belong in "
                "the sql folder beside the config."
            )

    def _contents(self) -> Contents:
        with self.path.open("rb") as file:
            is_duckdb = file.read(12).endswith(b"DUCK")
        if is_duckdb and (contents := _read_even_if_locked(self.path)):
            return contents
        raise WarehouseError(
            f"{self.path} is not a copy that vintagelab published, so it is left "
            "alone. Move it, or set another path."
        )


def _read_even_if_locked(path: Path) -> Contents | None:
    with suppress(duckdb.Error):
        return _read(path)
    # A tool that opens the file to write locks others out, but not from a copy.
    with TemporaryDirectory() as folder:
        spare = Path(shutil.copyfile(path, Path(folder, "spare.duckdb")))
        with suppress(duckdb.Error, FileNotFoundError):
            shutil.copyfile(_log_of(path), _log_of(spare))
            return _read(spare)
        # The log may be that of an earlier file, which the tool still has open.
        _log_of(spare).unlink(missing_ok=True)
        with suppress(duckdb.Error):
            return _read(spare)
    return None


def _read(path: Path) -> Contents | None:
    """Attached, as connecting could reuse this process's view of an older file."""
    with in_memory(autoinstall_known_extensions="false", threads="1") as database:
        database.execute(
            f"attach {literal(str(path))} as copied (type duckdb, read_only)"
        )
        names = database.column("""
            select table_schema || '.' || table_name from information_schema.tables
            where table_catalog = 'copied'""")
        if STAMP_TABLE not in names:
            return None
        query = f"select {STAMP_COLUMNS} from copied.{STAMP_TABLE}"
        stamp = database.execute(query).fetchone()
    return (Stamp(*stamp), set(names)) if stamp else None


def _write(warehouse: Warehouse, tables: list[Table], draft: Path) -> None:
    warehouse.execute(
        f"attach {literal(str(draft))} as {_DRAFT} "
        f"(type duckdb, read_write, storage_version '{_STORAGE_VERSION}')"
    )
    try:
        with warehouse.transaction():
            for table in tables:
                warehouse.execute(_table_sql(table))
        # Detaching would do this too, but keeps quiet if the disk is full.
        warehouse.execute(f"checkpoint {_DRAFT}")
    finally:
        with suppress(WarehouseError):
            warehouse.execute(f"detach {_DRAFT}")


def _table_sql(table: Table) -> str:
    schema = f"{_DRAFT}.{identifier(table.schema)}"
    name = f"{schema}.{identifier(table.name)}"
    return ";".join(
        [
            f"create schema if not exists {schema}",
            f"create table {name} as {table.select}",
            f"comment on table {name} is {literal(table.description)}",
            *(
                f"comment on column {name}.{identifier(c.name)} is "
                + literal(c.description)
                for c in table.columns
            ),
        ]
    )


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")
