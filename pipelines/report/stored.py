"""Stored results as the objects that the models returned, so that both draw alike."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import polars as pl

from vintagelab.models.drawing.chart import Row
from vintagelab.models.results import Table, tables_of
from vintagelab.pipelines.report.parts import Block, Heading, Notice
from vintagelab.pipelines.report.queries import read
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal

Result = TypeVar("Result")
Model = TypeVar("Model", bound="Stored[Any]")

_STALE = (
    "These results are stale: they come from an earlier run, on data or settings that "
    "have since changed."
)


@dataclass(frozen=True)
class Stored(Generic[Result]):
    """A model's latest good run. Its frames' rows are in no meaningful order."""

    name: str
    result: Result
    is_stale: bool
    parameters: Row

    @property
    def relation(self) -> str:
        """What it read."""
        return str(self.parameters["from"]).lower()

    def opening(self, title: str | None = None) -> Iterator[Block]:
        yield Heading(title or f'Model "{self.name}"')
        if self.is_stale:
            yield Notice(_STALE)
        if day := self.parameters.get("as_of"):
            yield Notice(f"This model was fitted on what was known at {day}.")


def read_stored(
    warehouse: Warehouse,
    kind: type[Result],
    lead: str,
    segment: Segment | None = None,
) -> list[Stored[Result]]:
    """Each model that has rows in the frame `lead` of this kind of result."""
    relations, twin = _relations(kind), "_by_segment" if segment else ""
    if not warehouse.columns(relations[lead] + twin):
        return []
    found = []
    for model in read(warehouse, "models/fitted", table=relations[lead] + twin):
        where = f"model = {literal(model['model'])}"
        where += f" and {segment.condition}" if segment else ""
        if not warehouse.rows(f"from {relations[lead]}{twin} where {where} limit 1"):
            continue
        frames = {
            name: table.frame(_read(warehouse, relations[name] + twin, table, where))
            for name, table in tables_of(kind).items()
        }
        parameters = json.loads(model["parameters"])
        found.append(
            Stored(model["model"], kind(**frames), model["is_stale"], parameters)
        )
    return found


def read_segments(
    warehouse: Warehouse, stored: Stored[Result]
) -> dict[Segment, Result]:
    """The fits that a model made by segment."""
    if not stored.parameters.get("segment_by"):
        return {}
    kind, where = type(stored.result), f"model = {literal(stored.name)}"
    relations, tables = _relations(kind), tables_of(kind)
    parts = {
        name: _read(
            warehouse, f"{relations[name]}_by_segment", table, where
        ).partition_by("segment_by", "segment", as_dict=True)
        for name, table in tables.items()
        if warehouse.columns(f"{relations[name]}_by_segment")
    }
    return {
        Segment(*key): kind(
            **{n: t.frame(parts.get(n, {}).get(key)) for n, t in tables.items()}
        )
        for key in sorted(set().union(*parts.values()))
    }


def named(title: str, model: Stored[Any], models: Sequence[object]) -> str:
    return f"{title}: {model.name}" if len(models) > 1 else title


def findings(
    models: Sequence[Model], tell: Callable[[Model], Iterable[str]]
) -> list[str]:
    """Stale results describe other data, so they are shown but not asserted."""
    return [
        f'Model "{model.name}": ' * (len(models) > 1) + text
        for model in models
        if not model.is_stale
        for text in tell(model)
    ]


def cautions(models: Sequence[Stored[Any]]) -> list[str]:
    return [
        f'Model "{model.name}": {text}'
        for model in models
        if not model.is_stale
        for text in doubts(model)
    ]


def doubts(model: Stored[Any]) -> list[str]:
    """What the fit assumed for want of data, and what it warned of."""
    info = model.result.info.row(0, named=True)
    texts = (info.get(name) or "" for name in ("fallbacks", "warnings"))
    return [line for text in texts for line in text.splitlines()]


def _relations(kind: type) -> dict[str, str]:
    family = kind.__module__.split(".")[2]
    return {name: f"results.{family}_{name}" for name in tables_of(kind)}


def _read(
    warehouse: Warehouse, relation: str, table: Table, where: str
) -> pl.DataFrame:
    """An earlier release's warehouse may lack the table, or some of its columns."""
    if not warehouse.columns(relation):
        return table.frame()
    rows = warehouse.query(f"from {relation} where {where} order by all")
    return pl.concat([table.frame(), rows], how="diagonal_relaxed")
