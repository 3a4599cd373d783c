"""A source's rows in portions, each of which an executor queries with DuckDB."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet
from pyspark.sql import DataFrame

from vintagelab.pipelines.readers.files.folders import parts
from vintagelab.pipelines.readers.files.parquet import row_count, scan_parquet
from vintagelab.warehouse.spark.cluster import Cluster
from vintagelab.warehouse.spark.relations import Relations

PORTION = "portion"
_MOST_ROWS = 1_000_000
_SETTINGS = (
    "set threads = 1; set timezone = 'UTC'; set enable_progress_bar = false; "
    "set autoinstall_known_extensions = false"
)

Batches = Iterable[pa.RecordBatch]


@dataclass(frozen=True)
class Portions:
    """Functions that run on executors are nested, so that Spark sends them whole.

    An executor then needs duckdb and pyarrow, but not vintagelab.
    """

    frame: DataFrame
    rows: int
    open_each: Callable[[Any, Batches], Iterator[None]]
    """Given a connection and a task's batches, makes each portion a view in turn."""

    def query(self, sql: str, schema: str) -> DataFrame:
        results = self._results(sql)

        def run(batches: Batches) -> Batches:
            for result in results(batches):
                yield from result.to_batches(50_000)

        return self.frame.mapInArrow(run, schema)

    def gather(self, sql: str, empty: pa.Table) -> pa.Table:
        """Small results, in Arrow's own format so that no type is lost on the way."""
        results = self._results(sql)

        def run(batches: Batches) -> Batches:
            for result in results(batches):
                packed = [bytes(batch.serialize()) for batch in result.to_batches()]
                yield pa.record_batch({"packed": pa.array(packed, pa.binary())})

        found = self.frame.mapInArrow(run, "packed binary").collect()
        batches = [
            pa.ipc.read_record_batch(bytes(row[0]), empty.schema) for row in found
        ]
        return pa.Table.from_batches(batches, empty.schema)

    def _results(self, sql: str) -> Callable[[Batches], Iterator[pa.Table]]:
        open_each = self.open_each

        def results(batches: Batches) -> Iterator[pa.Table]:
            import duckdb

            with duckdb.connect() as connection:
                connection.execute(_SETTINGS)
                for _ in open_each(connection, batches):
                    yield connection.execute(sql).to_arrow_table()

        return results


def of_file(cluster: Cluster, path: Path, table: str) -> Portions:
    """Ranges of each Parquet part's rows. `table` is the reader's query of them all."""
    counts, scan = list(map(row_count, parts(path))), scan_parquet(path)
    workers = cluster.session.sparkContext.defaultParallelism
    size = max(1, min(_MOST_ROWS, -(-sum(counts) // workers)))
    numbering = "file_row_number" + ", file_index" * path.is_dir()
    ranges = [
        f"file_row_number between {first} and {first + size - 1}"
        + f" and file_index = {part}" * path.is_dir()
        for part, count in enumerate(counts)
        for first in range(0, max(count, 1), size)
    ]

    def open_each(connection: Any, batches: Batches) -> Iterator[None]:
        for batch in batches:
            for task in batch["id"].to_pylist():
                part = f"(select *, {numbering} from {scan} where {ranges[task]})"
                view = table.replace(scan, part)
                connection.execute(f"create or replace view {PORTION} as from {view}")
                yield

    tasks = cluster.session.range(0, len(ranges), 1, len(ranges))
    return Portions(tasks, sum(counts), open_each)


def of_frame(relations: Relations, frame: DataFrame) -> Portions:
    """A copy of the rows, so that each look at them finds the same lines."""
    cells = [f"c{place}" for place in range(len(frame.columns))]
    copy = relations.cluster.numbered(frame.toDF(*cells), relations.new_folder("copy"))
    view = f"select {', '.join(cells)}, _line, null::varchar as _fault from chunk"

    def chunks(batches: Batches) -> Iterator[list[pa.RecordBatch]]:
        chunk: list[pa.RecordBatch] = []
        for batch in batches:
            chunk.append(batch)
            if sum(map(len, chunk)) >= _MOST_ROWS // 4:
                yield chunk
                chunk = []
        if chunk:
            yield chunk

    def open_each(connection: Any, batches: Batches) -> Iterator[None]:
        for chunk in chunks(batches):
            connection.register("chunk", pa.Table.from_batches(chunk))
            connection.execute(f"create or replace temp view {PORTION} as {view}")
            yield

    return Portions(copy, copy.count(), open_each)
