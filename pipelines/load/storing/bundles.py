"""Staged files in bundles, so that a query names a few tables and not a thousand."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from vintagelab.pipelines.history.lineage import Run
from vintagelab.pipelines.load.stage import Staged
from vintagelab.warehouse import Warehouse

# Below this, a file's rows cost less to copy than its part of each query does to plan.
_FEW_ROWS = 5_000
_MOST_FILES = 100


@dataclass(frozen=True)
class Bundle:
    """A file, or small ones with the same columns. All but `files` is SQL."""

    files: Sequence[Staged]
    table: str
    load_id: str
    arrival: str


@contextmanager
def bundled(
    warehouse: Warehouse, batch: Sequence[Staged], run: Run
) -> Iterator[list[Bundle]]:
    """Call it in a transaction, which clears the copies away if the block fails."""
    bundles = []
    for files in _groups(batch):
        each = [_alone(one, run) for one in files]
        bundles.append(_copy_together(warehouse, each) if each[1:] else each[0])
    yield bundles
    for bundle in bundles:
        if bundle.files[1:]:
            warehouse.execute(f"drop table {bundle.table}")


def _groups(batch: Sequence[Staged]) -> Iterator[list[Staged]]:
    alike = defaultdict(list)
    for one in batch:
        is_small = one.is_local and one.reading.rows < _FEW_ROWS
        columns = one.reading.fields, one.reading.attributes, one.reading.workings
        alike[columns if is_small else one.load_id].append(one)
    for files in alike.values():
        for start in range(0, len(files), _MOST_FILES):
            yield files[start : start + _MOST_FILES]


def _alone(one: Staged, run: Run) -> Bundle:
    arrival = one.file.arrival or run.run_id
    return Bundle([one], one.table, str(one.load_id), str(arrival))


def _copy_together(warehouse: Warehouse, bundles: Sequence[Bundle]) -> Bundle:
    table = f"{bundles[0].table}_and_others"
    rows = " union all ".join(
        f"select {one.load_id} as _load_id, {one.arrival} as _arrival, * "
        f"from {one.table}"
        for one in bundles
    )
    warehouse.execute(f"create temp table {table} as {rows}")
    files = [file for one in bundles for file in one.files]
    return Bundle(files, table, "_load_id", "_arrival")
