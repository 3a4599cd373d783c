"""What a build of the marts needs from its engine."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.load.kinds.loans import LOAN_KINDS
from vintagelab.pipelines.load.stage import Reader
from vintagelab.pipelines.run.plan import Plan
from vintagelab.pipelines.spark import refusals
from vintagelab.pipelines.spark.session import spark_session
from vintagelab.warehouse import Warehouse, WarehouseError
from vintagelab.warehouse.build.graph import Step


@dataclass(frozen=True)
class Engine:
    warehouse: Warehouse
    """For the transaction, and for SQL that may read loan rows."""
    read: Reader | None = None
    select: Callable[[Step], str] | None = None


@contextmanager
def engine_for(
    warehouse: Warehouse, config: Config, plan: Plan, graph: Sequence[Step]
) -> Iterator[Engine]:
    """DuckDB alone, unless the engine is Spark and there are loans."""
    refusals.refuse_other_engines_loans(warehouse, config)
    files = [file for file in plan.files if file.source.kind in LOAN_KINDS]
    if config.warehouse.engine != "spark" or not (
        files or refusals.has_parts(warehouse)
    ):
        yield Engine(warehouse)
        return
    refusals.refuse_unspread_files(files)
    with spark_session(config.warehouse) as session:
        from vintagelab.pipelines.spark.reading import read_on_spark
        from vintagelab.warehouse.spark.cluster import Cluster, spark_errors
        from vintagelab.warehouse.spark.relations import Relations
        from vintagelab.warehouse.spark.routing import SparkWarehouse
        from vintagelab.warehouse.spark.steps import Steps

        cluster = Cluster(session, _store(config, session.sparkContext.master))
        relations = Relations(warehouse, cluster)
        routed = SparkWarehouse(relations)
        steps = Steps(
            routed,
            graph,
            wanted={name for job in plan.jobs for name in job.reads},
        )
        try:
            yield Engine(routed, partial(read_on_spark, relations), steps.select)
        finally:
            # What cannot be cleared away wastes space, but is never read.
            with suppress(WarehouseError), spark_errors():
                cluster.close()
                is_kept = warehouse.value(
                    "select count(*) from meta.spark_parts "
                    f"where starts_with(folder, '{relations.folder}')"
                )
                cluster.remove(relations.folder + ("/scratch" if is_kept else ""))


def _store(config: Config, master: str) -> str:
    given = config.warehouse.store
    if given and "://" in given:
        return given
    if given:
        return f"file://{(config.folder / Path(given).expanduser()).absolute()}"
    if not master.startswith("local"):
        raise ConfigError(
            f'Spark on "{master}" needs [warehouse] store: a folder or URI for the '
            "loan rows, which the driver and every executor can write."
        )
    return f"file://{config.warehouse_path.absolute()}.spark"
