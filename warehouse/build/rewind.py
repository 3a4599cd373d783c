"""Rebuild relations as they would be if the data ended on an earlier day.

The few steps through which dated rows enter are each wrapped in a file of
`sql/as_of`. What follows from them is built as usual, in a transaction that is then
rolled back. So a mart, a macro or a model's input needs no date of its own.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, timedelta

from vintagelab.warehouse.build.builder import build
from vintagelab.warehouse.build.graph import Step, downstream, upstream
from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.quoting import literal
from vintagelab.warehouse.sql_files import our_sql

# Each step that lets dated rows in, and the file that cuts them.
_CUTS = {
    "core.batches": "batches",
    "core.lender_quarters": "quarters",
    "core.loan_loads": "loan_loads",
    "core.macro_rows": "macro_rows",
    "core.originations": "originations",
    "core.outcomes": "outcomes",
    "core.payment_ends": "payment_ends",
    "core.triangle_cells": "triangle_cells",
    "model_inputs.funding_costs": "quarters",
    "model_inputs.labour_flows": "quarters",
    "model_inputs.observed_risk": "quarters",
}


@contextmanager
def rewound(
    warehouse: Warehouse, graph: Sequence[Step], day: date
) -> Iterator[Callable[[Sequence[str]], None]]:
    """Gives a function that takes some relations back to the day.

    Whatever the block writes is undone when it ends.
    """
    results = {n for step in graph for n in step.reads if n.startswith("results.")}
    later = {*_CUTS, *(step.name for step in downstream(graph, {*_CUTS, *results}))}

    def rebuild(names: Sequence[str]) -> None:
        needed = upstream(graph, *map(str.lower, names))
        steps = [step for step in needed if step.name in later]
        if "core.batches" in (step.name for step in steps):
            _refuse_loans_on_spark(warehouse)
        build(warehouse, graph, only=steps, select=lambda step: _cut(step, day))
        later.difference_update(step.name for step in steps)

    warehouse.execute("begin")
    try:
        yield rebuild
    finally:
        # After a fatal error the rollback fails too, and must not hide it.
        with suppress(WarehouseError):
            warehouse.execute("rollback")


def _cut(step: Step, day: date) -> str:
    if step.name not in _CUTS:
        return step.sql
    is_month_end = day == date.max or (day + timedelta(days=1)).day == 1
    last_month = day.year * 12 + day.month - 2 + is_month_end
    return f"""
        with uncut as (\n{step.sql}\n),
        known as (select {literal(day)} as as_of, {last_month} as last_month)
        {our_sql("as_of", _CUTS[step.name])}"""


def _refuse_loans_on_spark(warehouse: Warehouse) -> None:
    if warehouse.value("select count(*) from meta.spark_parts"):
        raise WarehouseError(
            'as_of follows the loans again, and engine = "spark" keeps them on Spark. '
            "Build a second warehouse from the files up to that date."
        )
