"""Read new files into temporary tables or views, before anything stored is touched."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

from vintagelab.pipelines.config.sources import Source
from vintagelab.pipelines.errors import ConfigError, DataError
from vintagelab.pipelines.history.lineage import file_stamp
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.load.kinds.fields import COUNT_AS_ZERO
from vintagelab.pipelines.load.plan import SourceFile
from vintagelab.pipelines.readers.reader import Reading, read_file, refuse_if_damaged
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.database import direct
from vintagelab.warehouse.errors import WarehouseError

Reader = Callable[[SourceFile, str], Reading | None]
Stamp = tuple[int, str] | None


@dataclass(frozen=True)
class Staged:
    file: SourceFile
    load_id: int
    reading: Reading
    stamp: Stamp = None
    """The state of the file before it was first read."""
    is_local: bool = True
    """Whether its rows are in DuckDB, and not on Spark."""

    @property
    def table(self) -> str:
        return _table(self.load_id)

    def release(self, warehouse: Warehouse) -> None:
        """Call it after the last query on `table`, and before the commit."""
        if self.reading.is_in_place:
            _refuse_if_changed(self.file, self.stamp)
        what = "view" if self.reading.is_in_place else "table"
        warehouse.execute(f"drop {what} {self.table}")


def stage(
    warehouse: Warehouse,
    files: Sequence[SourceFile],
    announce: Callable[[str], None],
    read: Reader | None = None,
) -> list[Staged]:
    """`read` is offered each file and its table first, and may decline with None."""
    last_id = warehouse.value("select coalesce(max(load_id), 0) from meta.loads")
    staged = []
    for load_id, file in enumerate(files, start=last_id + 1):
        announce(f"{file.label} ({load_id - last_id} of {len(files)})")
        staged.append(_stage_file(warehouse, file, load_id, read))
        if file.source.on_error == "stop" and staged[-1].reading.bad_rows:
            with blaming_files(staged[-1:]):
                _stop_at_bad_row(warehouse, staged[-1])
    return staged


@contextmanager
def blaming_files(staged: Sequence[Staged]) -> Iterator[None]:
    """If queries on staged rows fail because of a file, name it and say why."""
    try:
        yield
    except (DataError, WarehouseError) as error:
        in_place = [one for one in staged if one.reading.is_in_place]
        for one in in_place:
            _refuse_if_changed(one.file, one.stamp)
        for one in in_place:
            if one.file.path and isinstance(error, WarehouseError):
                refuse_if_damaged(one.file.path, one.file.label)
        raise


def bad_row_error(
    source: Source, file: str, row: dict[str, object], count: int
) -> DataError:
    """The one wording for a bad row, whichever step finds it."""
    place = f"{file}, line {row['line']}"
    if row["column_name"] is not None:
        place += f', column "{row["column_name"]}"'
    if row["value"] is not None:
        place += f', value "{row["value"]}"'
    others = f" It is the first of {count:,} bad rows." if count > 1 else ""
    cause = str(row["cause"]).rstrip(".")
    message = f"{place}: {cause}.{others} Nothing was loaded."
    if COUNT_AS_ZERO in cause:  # Set aside, the row would leave its loan overstated.
        return DataError(message)
    return DataError(
        f'{message} To go on without such a row, give source "{source.name}" '
        f'on_error = "quarantine"; {KINDS[source.kind].if_set_aside}.'
    )


def problems(staged: Staged) -> str:
    """A query for the file's bad rows."""
    subject = ", loan_id, as_of" if staged.file.source.kind == "snapshots" else ""
    return f"""
        select
            _line as line, _problem."column" as column_name, _problem.value,
            _problem.cause{subject}
        from {staged.table}
        where _problem is not null"""


def _stage_file(
    warehouse: Warehouse, file: SourceFile, load_id: int, read: Reader | None
) -> Staged:
    stamp = _stamp(file.path)
    try:
        offered = read(file, _table(load_id)) if read else None
        reading = offered or read_file(
            direct(warehouse),
            file.path or _refuse_absent_frame(file),
            label=file.label,
            kind=file.kind,
            options=file.source,
            into=_table(load_id),
            months_per_period=file.months_per_period,
        )
    except DataError:
        _refuse_if_changed(file, stamp)
        raise
    _refuse_if_changed(file, stamp)
    if extract := file.source.extract:
        reading = replace(reading, notes=(*extract.notes, *reading.notes))
    return Staged(file, load_id, reading, stamp, is_local=not offered)


def _stamp(path: Path | None) -> Stamp:
    if path is None or not path.exists():
        return None
    return path.stat().st_ino, file_stamp(path)


def _refuse_if_changed(file: SourceFile, stamp: Stamp) -> None:
    """A file is read in several passes, which must all have seen the same rows."""
    if _stamp(file.path) != stamp:
        raise DataError(
            f"{file.label} changed while it was being read. Nothing was loaded. "
            "Refresh again once the file is complete."
        )


def _refuse_absent_frame(file: SourceFile) -> NoReturn:
    name = file.source.name
    raise ConfigError(
        f'Source "{name}" is new or changed, and "path" is missing. Give it a path, or '
        f'a url and a table, or call refresh(config, frames={{"{name}": frame}}).'
    )


def _stop_at_bad_row(warehouse: Warehouse, staged: Staged) -> None:
    first = warehouse.rows(
        f"select *, count(*) over () as bad_rows from ({problems(staged)}) "
        "order by line limit 1"
    )
    for row in first:
        file = staged.file
        raise bad_row_error(file.source, file.label, row, row["bad_rows"])


def _table(load_id: int) -> str:
    return f"staged_{load_id}"
