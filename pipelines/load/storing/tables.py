"""Store a source of kind `table` as `inputs.<name>`."""

from collections.abc import Sequence

from vintagelab.pipelines.config.sources import Source
from vintagelab.pipelines.load.stage import Staged
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.comments import comment_sql
from vintagelab.warehouse.quoting import relation


def store_table(warehouse: Warehouse, source: Source, batch: Sequence[Staged]) -> None:
    name = f"inputs.{source.name}"
    good = {one.load_id: f"from {one.table} where _problem is null" for one in batch}
    rows = " union all by name ".join(
        f"select * exclude (_line, _problem) {rows}" for rows in good.values()
    )
    warehouse.execute(f"create or replace table {relation(name)} as {rows}")
    for load_id, rows in good.items():
        warehouse.execute(
            f"update meta.loads set rows_loaded = (select count(*) {rows}) "
            f"where load_id = {load_id}"
        )
    files = source.origin
    columns = dict.fromkeys(warehouse.columns(name), f"As read from {files}.")
    description = f'The rows of source "{source.name}", as read from {files}.'
    warehouse.execute(comment_sql("table", name, description, columns))
