"""Build those of the graph's relations and macros that are stale.

A step is defined again when its SQL or its inputs' columns have changed, and a table
is filled again when its inputs' rows have.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from itertools import groupby
from time import perf_counter

from vintagelab.warehouse.build.fingerprints import (
    Built,
    Fingerprints,
    fingerprint,
    unknown,
)
from vintagelab.warehouse.build.graph import Step
from vintagelab.warehouse.build.joins import joins_as_written
from vintagelab.warehouse.build.repeatable import unrepeatable
from vintagelab.warehouse.build.time_travel import TimeTravel
from vintagelab.warehouse.build.top_up import POOLED, note_inputs, top_up
from vintagelab.warehouse.comments import comment_sql, defining
from vintagelab.warehouse.database import Warehouse, direct
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.quoting import literal, relation

# Above this, a new table is quicker than deleting the old one's rows.
_REFILLED_ROWS = 100_000
_RELATIONS = ("table", "view")


def build(
    warehouse: Warehouse,
    graph: Sequence[Step],
    only: Sequence[Step] | None = None,
    announce: Callable[[Step], None] = lambda step: None,
    select: Callable[[Step], str] | None = None,
) -> None:
    """Bring the graph up to date, or `only` some of it. Call it in a transaction.

    `select` gives the SELECT of a table or view, in place of the step's own. It is
    asked about every one, in order, just before that is built.
    """
    travel = TimeTravel(graph)
    if only is None:
        _drop_removed(warehouse, graph)
        travel.share(warehouse)
    steps = graph if only is None else only
    builder = _Builder(warehouse, graph, travel, Fingerprints(warehouse), select)
    always = unrepeatable(warehouse, steps)
    done: dict[str, Built] = {}
    for is_ours, run in groupby(steps, lambda step: step.file.is_ours):
        with joins_as_written(warehouse, is_ours):
            for step in run:
                if new := builder.update(step, step.name in always, announce):
                    done[step.name] = builder.prints.built[step.name] = new
    _describe(warehouse, builder.created)
    _forget(warehouse, list(done))
    warehouse.insert("meta.relations", map(vars, done.values()))


@dataclass(frozen=True)
class _Builder:
    warehouse: Warehouse
    graph: Sequence[Step]
    travel: TimeTravel
    prints: Fingerprints
    select: Callable[[Step], str] | None
    created: list[Step] = field(default_factory=list)

    def update(
        self, step: Step, looks_outside: bool, announce: Callable[[Step], None]
    ) -> Built | None:
        """Build the step if it is stale. Returns its new record, if it has one."""
        last = self.prints.built.get(step.name)
        new = Built(step.name, step.kind, step.label, step.reads)
        if self.select is None:
            has_macro = self.travel.covers(step)
            new = _with_hashes(new, step, self.prints, looks_outside, has_macro)
        standing = last if last and new.is_defined_as(last) else None
        if standing and new.input_hash == standing.input_hash:
            return None
        if standing and step.kind != "table":
            return replace(standing, input_hash=new.input_hash)
        announce(step)
        built_at, start = datetime.now(UTC).replace(tzinfo=None), perf_counter()
        try:
            rows = self._make(step, standing)
        except WarehouseError as error:
            raise WarehouseError(f"{step.label}: {error}") from error
        new = replace(new, built_at=built_at, seconds=round(perf_counter() - start, 4))
        if step.kind != "table":
            return new
        # A table that comes out the same leaves its readers as they are.
        is_compared = self.select is None and step.name in self._read
        hashed = self.prints.of_rows(step.name, rows) if is_compared else None
        return replace(new, row_count=rows, fingerprint=hashed or unknown())

    def _make(self, step: Step, standing: Built | None) -> int:
        """By the cheapest way that gives the same rows. Returns how many there are."""
        warehouse = self.warehouse
        if step.kind not in _RELATIONS:
            _create_macro(warehouse, step)
            return 0
        if step.name == POOLED and self.select is None:
            from_index = note_inputs(warehouse, self.graph, self.prints)
            if standing and from_index:
                return top_up(warehouse, self.graph, from_index)
        if standing and (standing.row_count or 0) <= _REFILLED_ROWS:
            return _refill(warehouse, step)
        rows = _create(warehouse, step, self.select(step) if self.select else step.sql)
        self.travel.define(warehouse, step, is_new=step.name not in self.prints.built)
        self.created.append(step)
        return rows

    @cached_property
    def _read(self) -> set[str]:
        return {name for step in self.graph for name in step.reads}


def _with_hashes(
    new: Built, step: Step, prints: Fingerprints, looks_outside: bool, has_macro: bool
) -> Built:
    # What a user's step finds outside may decide its columns too.
    inputs_decide_columns = (
        step.kind == "type"
        or not step.words.isdisjoint(("pivot", "pivot_wider"))
        or (looks_outside and not step.file.is_ours)
    )
    inputs = None
    if looks_outside:
        inputs = unknown()
    elif step.kind == "table" or inputs_decide_columns:
        inputs = fingerprint([prints.of(name) for name in step.reads])
    columns = [prints.of_columns(name) for name in step.reads]
    definition = fingerprint(
        step.label, step.sql, has_macro, columns, inputs_decide_columns and inputs
    )
    return replace(new, definition=definition, input_hash=inputs)


def _refill(warehouse: Warehouse, step: Step) -> int:
    """Fill a table whose definition stands, and so keep its comments."""
    table = relation(step.name)
    script = f"delete from {table}; insert into {table} (\n{step.sql}\n)"
    return int(warehouse.value(script))


def _create(warehouse: Warehouse, step: Step, select: str) -> int:
    script = f"create or replace {step.kind} {relation(step.name)} as\n{select}"
    return int(warehouse.value(script) or 0)


def _create_macro(warehouse: Warehouse, step: Step) -> None:
    _drop(warehouse, step.name, step.kind)
    warehouse.execute(step.sql)
    name, description = relation(step.name), literal(step.description)
    warehouse.execute(f"comment on {step.kind} {name} is {description}")


def _describe(warehouse: Warehouse, steps: Sequence[Step]) -> None:
    """Comment on new tables and views. A column with no comment keeps its input's."""
    if not steps:
        return
    meanings: dict[str, dict[str, str]] = {}
    for name, column, meaning in warehouse.execute(
        "select lower(schema_name || '.' || table_name), column_name, comment "
        "from duckdb_columns() where database_name = current_database()"
    ).fetchall():
        meanings.setdefault(name, {})[column] = meaning
    with defining(direct(warehouse).execute):
        for step in steps:
            known: dict[str, str] = {}
            for name in reversed(step.reads):
                known |= {c.lower(): m for c, m in meanings.get(name, {}).items() if m}
            unnamed = fallback = f"Defined in {step.label}."
            if step.file.is_ours and "*" in step.columns:
                # The user names these columns, so an input's namesake is no guide.
                known, unnamed = {}, step.columns["*"]
            known |= step.columns
            columns = {c: known.get(c.lower(), unnamed) for c in meanings[step.name]}
            meanings[step.name] = columns
            description = step.description or fallback
            warehouse.execute(comment_sql(step.kind, step.name, description, columns))


def _drop_removed(warehouse: Warehouse, graph: Sequence[Step]) -> None:
    """Drop what a file built once and builds no more. Users' own tables stay."""
    wanted = {(step.name, step.kind) for step in graph}
    present = warehouse.column(
        "select lower(schema_name || '.' || table_name) from duckdb_tables() union all "
        "select lower(schema_name || '.' || view_name) from duckdb_views()"
    )
    built = warehouse.execute("select name, kind from meta.relations").fetchall()
    gone = [
        (name, kind)
        for name, kind in built
        if (name, kind) not in wanted or (kind in _RELATIONS and name not in present)
    ]
    for name, kind in gone:
        _drop(warehouse, name, kind)
    _forget(warehouse, [name for name, _ in gone])


def _drop(warehouse: Warehouse, name: str, kind: str) -> None:
    warehouse.execute(f"drop {kind} if exists {relation(name)}")
    if kind in _RELATIONS:
        warehouse.execute(f"drop macro table if exists {relation(name)}")


def _forget(warehouse: Warehouse, names: list[str]) -> None:
    if names:
        warehouse.execute(
            f"delete from meta.relations where list_contains({literal(names)}, name)"
        )
