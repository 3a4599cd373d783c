"""Open a config's warehouse, within the limits that `[warehouse]` sets."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.history.lineage import digest
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.errors import NotBuilt


def open_warehouse(config: Config, *, read_only: bool = True) -> Warehouse:
    return _open(config, config.warehouse_path, read_only)


@contextmanager
def warehouse_if_any(config: Config) -> Iterator[Warehouse | None]:
    """A reader, or None before the first refresh."""
    try:
        warehouse = open_warehouse(config)
    except NotBuilt:
        yield None
        return
    with warehouse:
        yield warehouse


@contextmanager
def new_warehouse(config: Config) -> Iterator[Warehouse]:
    """A draft that takes its place when the block ends well. Hold the lock.

    DuckDB cannot open a file whose first writes were cut short.
    """
    path = config.warehouse_path.resolve()
    draft = beside_warehouse(config, "draft") / config.warehouse_path.name
    shutil.rmtree(draft.parent, ignore_errors=True)
    try:
        with _open(config, draft, read_only=False) as warehouse:
            yield warehouse
            warehouse.execute("checkpoint")
        write_ahead_log(config).unlink(missing_ok=True)  # Of a deleted warehouse.
        draft.replace(path)
    finally:
        shutil.rmtree(draft.parent, ignore_errors=True)


def beside_warehouse(config: Config, suffix: str) -> Path:
    """A working file's path. It is hidden, so that no source's glob finds it."""
    path = config.warehouse_path.resolve()
    return path.with_name(f".{path.name}.{suffix}")


def write_ahead_log(config: Config) -> Path:
    """Where DuckDB keeps what is committed and not yet in the file itself."""
    return Path(f"{config.warehouse_path.resolve()}.wal")


def duckdb_settings(config: Config, *, read_only: bool = True) -> dict[str, str]:
    """The config's limits under DuckDB's names, for any connection."""
    limits = config.warehouse
    settings = {
        "threads": limits.threads,
        "memory_limit": limits.memory_limit,
        "temp_directory": limits.spill_folder
        and _spill_folder(config, limits.spill_folder, read_only),
    }
    return {name: str(value) for name, value in settings.items() if value}


def _open(config: Config, path: Path, read_only: bool) -> Warehouse:
    return Warehouse.open(
        path,
        read_only,
        settings=duckdb_settings(config, read_only=read_only),
        wait_seconds=config.warehouse.wait_seconds,
    )


def _spill_folder(config: Config, given: str, read_only: bool) -> Path:
    """A folder of its own, since DuckDB gives every process's files the same names.

    The one writer always has the same, and so takes over what a killed one left.
    """
    folder = config.folder / Path(given).expanduser()
    own = folder / f"vintagelab-{digest(config.warehouse_path)[:8]}"
    if read_only:  # DuckDB makes the last folder of the path, if it comes to spill.
        return Path(f"{own}-{os.getpid()}") if folder.is_dir() else folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ConfigError(
            f"Cannot use {folder} as [warehouse] spill_folder: {error.strerror}."
        ) from error
    return own
