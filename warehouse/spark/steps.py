"""Share the steps of the SQL graph between the engines."""

from collections.abc import Collection, Sequence

from vintagelab.warehouse.build.graph import Step, downstream
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.spark import dialect
from vintagelab.warehouse.spark.cluster import spark_errors
from vintagelab.warehouse.spark.dialect.types import no_rows
from vintagelab.warehouse.spark.relations import Query
from vintagelab.warehouse.spark.routing import SparkWarehouse
from vintagelab.warehouse.tokens import unquoted

_MADE_BY_HAND = """
    select lower(name) from (
        select schema_name, view_name as name from duckdb_views() where not internal
        union select schema_name, function_name from duckdb_functions()
        where not internal
    )
    where schema_name not in ('meta', 'results')
        and lower(replace(schema_name || '.', 'main.', '') || name) not in (
            select name from meta.relations union select name from meta.spark_stand_ins
        )"""


class Steps:
    """A step runs on Spark if it reads a relation there.

    Its rows stay there if they are loan-level, unless it is a mart or is `wanted` on
    the driver.
    """

    def __init__(
        self,
        warehouse: SparkWarehouse,
        graph: Sequence[Step],
        *,
        wanted: Collection[str],
    ) -> None:
        self._warehouse, self._wanted = warehouse, wanted
        self._steps = {step.name: step for step in graph}
        results = {
            n for s in graph for n in s.reads if n.startswith(("results.", "history."))
        }
        self._after_models = {step.name for step in downstream(graph, results)}
        self._opaque = {"query", "query_table"}
        if not all(step.file.is_ours for step in graph):
            self._opaque.update(warehouse.column(_MADE_BY_HAND))

    def select(self, step: Step) -> str:
        """Do Spark's part of a step, and give the SELECT that DuckDB builds it from."""
        relations = self._warehouse.relations
        if not step.file.is_ours:
            self._refuse_hidden_reads(step)
        if not any(map(relations.holds, step.reads)):
            return step.sql
        if step.name in self._after_models and step.file.is_ours:
            # The allowance's ledger, which must refuse rather than show no loans.
            self._warehouse.withheld.add(step.name)
            return no_rows(relations.columns(step.sql))
        if step.name in self._after_models:
            raise WarehouseError(
                "it reads both loan rows and a model's results, and Spark's work is "
                "over before the models are fitted. Sum the loans in another file."
            )
        columns = relations.columns(step.sql)
        query = Query(dialect.parse(step.sql), columns, step.file.is_ours)
        is_wanted = step.name.startswith("marts.") or step.name in self._wanted
        with spark_errors():
            if is_wanted or not query.is_loan_level:
                if step.kind == "view":
                    self._warehouse.fetched_views.add(step.name)
                return relations.fetch(query)
            if step.kind == "view":
                relations.define(step.name, query)
            else:
                relations.save(step.name, query, relations.new_folder(step.name))
        if relations.holds(step.name):
            self._warehouse.withheld.add(step.name)
        return no_rows(columns)

    def _refuse_hidden_reads(self, step: Step) -> None:
        """A macro or a view runs in DuckDB, where it would find no loans."""
        for word in sorted(self._opaque.intersection(map(unquoted, step.words))):
            raise WarehouseError(
                f'with engine = "spark", nothing shows whether {word} reads loan rows. '
                "Name the tables themselves."
            )
        for reference in step.references:
            macro = self._steps.get(reference.name)
            if not (reference.is_call and macro):
                continue
            holds = self._warehouse.relations.holds
            if "." in macro.name or any(map(holds, macro.reads)):
                raise WarehouseError(
                    f"{macro.name}(...) reads loan rows, which macros cannot do with "
                    'engine = "spark". Read the tables themselves.'
                )
            if not macro.file.is_ours:
                self._refuse_hidden_reads(macro)
