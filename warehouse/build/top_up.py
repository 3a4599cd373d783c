"""Add a new month to `core.pooled_moves`, and keep the months that have not changed.

It is the one table whose cost is that of every loan month. The same SQL runs, on
the few events that the changed months need, so there is no second copy of a formula.
"""

from collections.abc import Sequence

from vintagelab.warehouse.build.fingerprints import Fingerprints, fingerprint
from vintagelab.warehouse.build.graph import Step, as_cte, downstream, upstream
from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.quoting import identifier
from vintagelab.warehouse.sql_files import our_sql

POOLED = "core.pooled_moves"
_EVENTS = "core.loan_events"
# period_inputs.sql covers these. Any other input counts for all periods alike.
_BY_PERIOD = {"core.observations", "core.held_defaults", "core.loan_lives", "core.book"}
# A move is settled once its loan has closed, or has a later row.
_UNSETTLED = """
    coalesce(if(is_open, next_index, period_index) >= getvariable('from_index'), true)
"""


def note_inputs(
    warehouse: Warehouse, graph: Sequence[Step], prints: Fingerprints
) -> int | None:
    """Store what each period now rests on. Returns the first that has changed.

    It is None if no earlier period can be kept.
    """
    steps = _from_events(graph)
    reads = {name for step in steps for name in step.reads}
    others = sorted(reads - _BY_PERIOD - {step.name for step in steps})
    shared = fingerprint([prints.of(name) for name in others])
    before = dict(warehouse.execute("from meta.built_periods").fetchall())
    now = dict(warehouse.execute(our_sql("updates", "period_inputs")).fetchall())
    now[0] = fingerprint(now[0], shared)
    warehouse.execute("delete from meta.built_periods")
    warehouse.insert(
        "meta.built_periods",
        ({"period_index": index, "inputs_hash": now[index]} for index in now),
    )
    changed = min((i for i, _ in before.items() ^ now.items()), default=max(now) + 1)
    return int(changed) if any(0 < index < changed for index in now) else None


def top_up(warehouse: Warehouse, graph: Sequence[Step], from_index: int) -> int:
    """Work the moves out again from this period on. Returns the table's rows."""
    steps = _from_events(graph)
    names = {step.name for step in steps}
    ctes = [f"{identifier(_EVENTS)} as (\n{our_sql('updates', 'recent_events')}\n)"]
    ctes += [as_cte(step, names) for step in steps if step.name != _EVENTS]
    warehouse.execute(f"""
        set variable from_index = {from_index};
        delete from {POOLED} where {_UNSETTLED};
        insert into {POOLED}
        with {", ".join(ctes)} from {identifier(POOLED)} where {_UNSETTLED};
        reset variable from_index""")
    return int(warehouse.value(f"select count(*) from {POOLED}"))


def _from_events(graph: Sequence[Step]) -> list[Step]:
    """The steps from the events to the pooled moves, both included."""
    later = {_EVENTS, *(step.name for step in downstream(graph, [_EVENTS]))}
    return [step for step in upstream(graph, POOLED) if step.name in later]
