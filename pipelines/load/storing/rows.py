"""Store one kind's staged files, by running `sql/loading` over all of them."""

from collections.abc import Sequence

from vintagelab.pipelines.history.lineage import Run
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.load.stage import Staged
from vintagelab.pipelines.load.storing.bundles import bundled
from vintagelab.pipelines.load.storing.duplicates import drop_duplicates, store_filings
from vintagelab.pipelines.load.storing.statements import (
    define_staged,
    good_rows,
    loading_sql,
)
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier


def store_rows(warehouse: Warehouse, batch: Sequence[Staged], run: Run) -> None:
    store_filings(warehouse, batch)
    with bundled(warehouse, batch, run) as bundles:
        define_staged(warehouse, map(good_rows, bundles))
        drop_duplicates(warehouse, batch)
        for table, rows in _destinations(batch[0].file.source.kind).items():
            warehouse.execute(f"insert into {table} by name {rows}")
        record_spans(warehouse, loading_sql("spans"))


def record_spans(warehouse: Warehouse, spans: str) -> None:
    """Note in meta.loads how many rows each load stored, and for which months."""
    warehouse.execute(f"""
        update meta.loads set
            rows_loaded = spans.rows_loaded,
            first_month = spans.first_month,
            last_month = spans.last_month,
            has_balances = spans.has_balances
        from ({spans}) as spans
        where loads.load_id = spans.load_id""")


def _destinations(kind: str) -> dict[str, str]:
    """Each table that the kind fills, with the query for its rows."""
    if loading := KINDS[kind].loading:
        return {table: loading_sql(name) for name, table in loading}
    fields = ", ".join(identifier(field.name) for field in KINDS[kind].fields)
    return {f"core.loaded_{kind}": f"select load_id, line, {fields} from accepted"}
