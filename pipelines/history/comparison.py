"""Two runs of a model side by side: what went in, and what came out."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import polars as pl

from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.fitting.declared import declared_layouts
from vintagelab.pipelines.fitting.registry import is_own, table_prefix
from vintagelab.pipelines.fitting.tables import SEGMENT, column_types
from vintagelab.pipelines.history.changes import Change, changes, facts_of
from vintagelab.pipelines.history.runs import of_model
from vintagelab.pipelines.process.opening import open_warehouse
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier, literal

_NUMBER = re.compile(
    r"DOUBLE|FLOAT|DECIMAL\(.*\)|U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)"
)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A row that only one run has is null on the other side."""

    model: str
    old_run: int
    new_run: int
    changes: pl.DataFrame
    """kind, name, old, new: each setting and input that differs, of the model or of
    the marts that it read."""
    numbers: pl.DataFrame
    """table, key, column, old, new, difference (new - old): every number."""
    labels: pl.DataFrame
    """table, key, column, old, new: each text, date or flag that differs."""

    def as_dict(self) -> dict[str, Any]:
        """As `--json` prints it. JSON has no NaN or infinity, so those are null."""
        floats = pl.col(pl.Float64)
        finite = self.numbers.with_columns(pl.when(floats.is_finite()).then(floats))
        frames = {"changes": self.changes, "numbers": finite, "labels": self.labels}
        return vars(self) | {name: frame.to_dicts() for name, frame in frames.items()}


def compare_runs(
    model: str,
    config: str | Path = "vintagelab.toml",
    *,
    old: int | None = None,
    new: int | None = None,
) -> Comparison:
    """Compare two good runs, by `run_id`: by default the latest and the one before."""
    with open_warehouse(read_config(config)) as warehouse:
        runs = warehouse.execute(
            "select run_id, kind from meta.runs "
            f"where {of_model(warehouse, model)} and status = 'ok' order by run_id"
        ).fetchall()
        kinds = dict(runs)
        old, new = _pair(model, list(kinds), old, new)
        tables = dict(
            pair
            for run in (old, new)
            for pair in _keyed_tables(warehouse, kinds[run], model)
        )
        found = _changes(warehouse, old, new)
        if kinds[old] != kinds[new]:
            found.insert(0, Change("setting", "kind", kinds[old], kinds[new]))
        numbers, labels = (
            pl.concat([_no_values(dtype), *_values(warehouse, tables, old, new, dtype)])
            for dtype in (pl.Float64, pl.String)
        )
    schema = dict.fromkeys(("kind", "name", "old", "new"), pl.String)
    return Comparison(
        model,
        old,
        new,
        pl.DataFrame(list(map(astuple, found)), schema, orient="row"),
        numbers.with_columns(difference=pl.col("new") - pl.col("old")),
        labels.filter(pl.col("old").ne_missing(pl.col("new"))),
    )


def _pair(
    model: str, good: list[int], old: int | None, new: int | None
) -> tuple[int, int]:
    listed = ", ".join(map(str, good)) or "none"
    for run in (old, new):
        if run is not None and run not in good:
            raise ConfigError(
                f'{run} is no good run of "{model}", which has: {listed}.'
            )
    new = new or max(good, default=0)
    old = old or max((run for run in good if run < new), default=0)
    if not old:
        raise ConfigError(
            f'"{model}" has no earlier good run to compare with. It has: {listed}.'
        )
    return old, new


def _changes(warehouse: Warehouse, old: int, new: int) -> list[Change]:
    """Those of the runs themselves, and then those of the builds under them."""
    found = changes(facts_of(warehouse, old), facts_of(warehouse, new))
    build = "select max(run_id) from meta.runs where kind = 'marts' and run_id < {}"
    builds = (facts_of(warehouse, warehouse.value(build.format(r))) for r in (old, new))
    named = {(change.kind, change.name) for change in found}
    return found + [c for c in changes(*builds) if (c.kind, c.name) not in named]


def _keyed_tables(
    warehouse: Warehouse, kind: str, model: str
) -> Iterator[tuple[str, list[str]]]:
    """Each table that keeps a model's runs, with the columns that identify a row."""
    if is_own(kind):
        yield from warehouse.execute(
            "select 'history.' || table_name, key from meta.own_results "
            f"where model = {literal(model.lower())} order by table_name"
        ).fetchall()
        return
    for layout in declared_layouts():
        if layout.name.startswith(table_prefix(kind, model)):
            for name, _, _ in layout.tables():
                segment = SEGMENT if name != layout.name else ()
                yield f"history.{name}", [*segment, *layout.key]


def _values(
    warehouse: Warehouse,
    tables: Mapping[str, list[str]],
    old: int,
    new: int,
    dtype: type[pl.DataType],
) -> Iterator[pl.DataFrame]:
    """Table by table, the numbers or else all the rest as text."""
    of_numbers = dtype == pl.Float64
    for table, keys in tables.items():
        if not warehouse.columns(table):  # It came with a later release.
            continue
        compared = [
            name
            for name, sql_type in column_types(warehouse, table).items()
            if name not in ("model", "run_id", *keys)
            and bool(_NUMBER.fullmatch(sql_type)) == of_numbers
        ]
        cast = "double" if of_numbers else "varchar"
        if compared:
            yield warehouse.query(_side_by_side(table, keys, compared, cast, old, new))


def _no_values(dtype: type[pl.DataType]) -> pl.DataFrame:
    names = dict.fromkeys(("table", "key", "column"), pl.String)
    return pl.DataFrame(schema={**names, "old": dtype, "new": dtype})


def _side_by_side(
    table: str, keys: list[str], compared: list[str], cast: str, old: int, new: int
) -> str:
    """Rows pair by key. Should a key repeat, `nth` keeps its rows from merging."""
    key = ", ".join(["''", *(f"cast({identifier(name)} as varchar)" for name in keys)])
    values = ", ".join(f"cast({identifier(name)} as {cast})" for name in compared)
    return f"""
        with cells as (
            select
                run_id, rowid as place, [{key}] as identity, {_label(keys)} as key,
                row_number() over (partition by run_id, identity order by rowid) as nth,
                unnest({literal(compared)}) as name, unnest([{values}]) as value
            from {table} where run_id in ({old}, {new})
        )
        select
            {literal(table.removeprefix("history."))} as "table",
            any_value(key) || if(nth > 1, ' #' || nth, '') as key,
            name as "column",
            any_value(value) filter (run_id = {old}) as old,
            any_value(value) filter (run_id = {new}) as new
        from cells
        group by identity, nth, name
        having count(value) > 0
        order by min(place), list_position({literal(compared)}, name)"""


def _label(keys: list[str]) -> str:
    """`factor=age, level=3`. A period's number is shown only where it has no date."""
    parts = ["null"]
    for name in keys:
        dated = name.removesuffix("_level") if name != "level" else "date"
        part = f"{literal(f'{name}=')} || {identifier(name)}"
        is_twin = dated != name and dated in keys
        parts.append(
            f"if({identifier(dated)} is null, {part}, null)" if is_twin else part
        )
    return f"concat_ws(', ', {', '.join(parts)})"
