"""Bring each `[[publish]]` target up to date. One that fails stops no other."""

import errno
import os
from dataclasses import dataclass
from importlib.metadata import version
from typing import Literal

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.config.publish import Target
from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.history.lineage import digest, last_run_id, now
from vintagelab.pipelines.process.progress import Progress, silent
from vintagelab.warehouse import Warehouse, WarehouseError
from vintagelab.warehouse.publish.duckdb_file import DuckdbFile
from vintagelab.warehouse.publish.parquet_folder import ParquetFolder
from vintagelab.warehouse.publish.stamp import Copy, Stamp
from vintagelab.warehouse.publish.tables import (
    USUAL_TABLES,
    Table,
    all_tables,
    chosen_tables,
)

_FAILURES = (ConfigError, WarehouseError, OSError)


@dataclass(frozen=True)
class Published:
    """How publishing to one target ended."""

    name: str
    status: Literal["ok", "failed"]
    message: str
    """What the target now holds, or why it was left as it was."""
    reason: str
    """Why it was not up to date."""


def stale_targets(warehouse: Warehouse | None, config: Config) -> list[tuple[str, str]]:
    """The name of each target that is not up to date, and why. Changes nothing."""
    if warehouse is None:
        return [(t.name, "the warehouse is not built yet") for t in config.publish]
    stale = []
    for target in config.publish:
        try:
            reason = _why_stale(warehouse, target, _copy(target, config).stamp())
        except _FAILURES as error:
            reason = _cause(error)
        if reason:
            stale.append((target.name, reason))
    return stale


def publish(
    warehouse: Warehouse, config: Config, progress: Progress = silent
) -> list[Published]:
    """Replace each stale target. The warehouse may be read-only."""
    results = []
    for target in config.publish:
        reason = None
        try:
            copy = _copy(target, config)
            if reason := _why_stale(warehouse, target, copy.stamp()):
                progress("Publishing", target.name)
                holds = _replace(warehouse, target, copy)
                results.append(Published(target.name, "ok", holds, reason))
        except _FAILURES as error:
            cause = _cause(error)
            results.append(Published(target.name, "failed", cause, reason or cause))
    return results


def _why_stale(warehouse: Warehouse, target: Target, held: Stamp | None) -> str | None:
    if held is None:
        return "it has no whole copy"
    if held.warehouse_hash != _warehouse_hash(warehouse):
        return "the warehouse has changed"
    if held.settings_hash != _settings_hash(target):
        return "its settings have changed"
    return None


def _replace(warehouse: Warehouse, target: Target, copy: Copy) -> str:
    known = all_tables(warehouse)
    tables = _tables(known, target)
    stamp = Stamp(
        last_run_id(warehouse),
        now(),
        version("vintagelab"),
        _warehouse_hash(warehouse),
        _settings_hash(target),
        [table.label for table in tables],
    )
    copy.replace(warehouse, tables, stamp)
    place = target.path or f'schema "{target.schema_name}"'
    count = f"{len(tables)} table{'' if len(tables) == 1 else 's'}"
    return f"{count} of run {stamp.run_id} in {place}{_marts_withheld(known, target)}"


def _marts_withheld(known: list[Table], target: Target) -> str:
    """A user who misses a mart of their own in the copy is told why."""
    asked = chosen_tables(known, target.include or USUAL_TABLES, target.exclude, True)
    labels = [t.label for t in asked if t.schema == "marts" and t.is_loan_level]
    if target.loan_level or not labels:
        return ""
    return f", without {', '.join(labels)}, whose rows may be single loans"


def _warehouse_hash(warehouse: Warehouse) -> str:
    """Start times tell a warehouse built afresh from the one that it replaced."""
    return digest(
        warehouse.value(
            "select sha256(string_agg(run_id || ' ' || started_at order by run_id)) "
            "from meta.runs"
        ),
        warehouse.rows("from meta.models order by model"),
    )


def _settings_hash(target: Target) -> str:
    return digest(target.include, target.exclude, target.loan_level)


def _tables(known: list[Table], target: Target) -> list[Table]:
    """A pattern that finds nothing is an error: a slip in `exclude` would leak."""
    for key, patterns in (("include", target.include), ("exclude", target.exclude)):
        for pattern in patterns or ():
            found = [table for table in known if table.matches([pattern])]
            if not found:
                hint = suggest(pattern, [table.label for table in known])
                if "?" not in hint:
                    hint = 'Write it like "marts.risk_profile" or "results.*".'
                raise ConfigError(f'{key} has "{pattern}", which is no table. {hint}')
            is_withheld = not target.loan_level and all(t.is_loan_level for t in found)
            if key == "include" and is_withheld:
                raise ConfigError(
                    f'include has "{pattern}", whose rows may be single loans or '
                    "households. Set loan_level = true to publish them."
                )
    include = target.include or USUAL_TABLES
    if tables := chosen_tables(known, include, target.exclude, target.loan_level):
        return tables
    raise ConfigError("exclude leaves no table to publish.")


def _copy(target: Target, config: Config) -> Copy:
    if path := target.location(config.folder):
        return DuckdbFile(path) if target.kind == "duckdb" else ParquetFolder(path)
    try:
        from vintagelab.warehouse.publish.postgres_schema import PostgresSchema
        from vintagelab.warehouse.publish.postgres_server import Server
    except ImportError:
        raise ConfigError(
            "its driver is not installed. "
            'Run pip install ".[postgres]" in your clone of vintagelab.'
        ) from None
    if target.password_env and target.password_env not in os.environ:
        raise ConfigError(
            "the environment variable that password_env names is not set. Set it to "
            "the database's password."
        )
    password = os.environ[target.password_env] if target.password_env else None
    server = Server(str(target.url), password, target.wait_seconds)
    return PostgresSchema(server, target.schema_name)


def _cause(error: Exception) -> str:
    cause = str(error)
    if isinstance(error, OSError) and error.strerror:
        cause = f"{error.strerror}{f': {error.filename}' if error.filename else ''}."
    for words in map(os.strerror, (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)):
        if words in cause:
            return (
                f"{words}. Make room for a second copy beside the first, and refresh "
                "again."
            )
    return cause
