"""The file's format version, and the steps from an older one to today's.

`sql/migrations/0001_*.sql` make format 1 from nothing, `0002_*.sql` make format 2
from format 1, and so on. What a released step does to stored rows never changes. Only
stored tables need steps: a refresh rebuilds the rest.
"""

from itertools import groupby
from pathlib import Path

import duckdb

from vintagelab import sql
from vintagelab.warehouse.comments import (
    Execute,
    comment_sql,
    declared_tables,
    defining,
)
from vintagelab.warehouse.errors import NotBuilt, WarehouseError, cause_of

SCHEMAS = (
    *("meta", "inputs", "core", "slices", "marts", "checks"),
    *("model_inputs", "history", "results"),
)
STEPS = [
    list(files)
    for _, files in groupby(
        sorted((sql.FOLDER / "migrations").glob("*.sql")), lambda file: file.name[:4]
    )
]


def format_of(execute: Execute) -> int:
    """The file's format version: 0 if vintagelab has never written to it."""
    try:
        return int(execute("select max(version) from meta.format").fetchall()[0][0])
    except duckdb.CatalogException:
        return 0


def check_format(execute: Execute, name: str, read_only: bool) -> None:
    """Refuse a file that this release could misread or damage."""
    version = format_of(execute)
    if version > len(STEPS):
        raise WarehouseError(
            f"{name} has format {version}, and this release of vintagelab reads "
            f"formats up to {len(STEPS)}. Upgrade vintagelab."
        )
    if version > 0:
        return
    tables = execute("select table_schema from information_schema.tables")
    if any(schema in SCHEMAS for (schema,) in tables.fetchall()):
        raise WarehouseError(
            f"{name} is not a vintagelab warehouse, and has tables that a refresh "
            "could overwrite. Set [warehouse] path to a new file."
        )
    if read_only:
        raise NotBuilt(f"{name} is not built yet. Run `vintagelab refresh`.")


def migrate(execute: Execute) -> None:
    """Run the steps that the file lacks, all or none."""
    current = format_of(execute)
    if current == len(STEPS):
        return
    execute("begin")
    try:
        for version, step in enumerate(STEPS[current:], start=current + 1):
            for file in step:
                _run(execute, file)
            execute(f"insert into meta.format values ({version})")
    except duckdb.Error as error:
        execute("rollback")
        raise WarehouseError(
            f"Cannot upgrade the warehouse from format {current}, so it is "
            f"unchanged: {cause_of(error)}"
        ) from error
    execute("commit")


def _run(execute: Execute, file: Path) -> None:
    text = file.read_text(encoding="utf-8")
    execute(text)
    with defining(execute):
        for name, description, columns in declared_tables(text):
            execute(comment_sql("table", name, description, columns))
