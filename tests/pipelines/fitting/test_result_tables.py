"""Result tables follow what the models declare."""

import sys
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Annotated

import polars as pl
import pytest

from vintagelab.models.results import Table
from vintagelab.pipelines.fitting.declared import COPY, as_toml, frames_of
from vintagelab.pipelines.fitting.registry import MODEL_KINDS, ModelKind

DRAWS = Table(
    "One row for each name.",
    {"name": (pl.String, "Which."), "value": (pl.Float64, "x plus the seed.")},
    key=("name",),
)


@dataclass(frozen=True)
class Shifted:
    draws: Annotated[pl.DataFrame, DRAWS]


def shift(frame: pl.DataFrame, *, seed: int = 0) -> Shifted:
    return Shifted(frame.select("name", value=pl.col("x") + float(seed)))


def test_the_generated_copy_is_what_the_models_declare():
    how = "run: python -m vintagelab.pipelines.fitting.declared"
    assert COPY.read_text(encoding="utf-8") == as_toml(), how


@pytest.mark.parametrize("kind", MODEL_KINDS)
def test_a_table_of_many_rows_has_a_key_among_its_columns(kind):
    for name, table in frames_of(kind).items():
        assert set(table.key) <= table.columns.keys(), name
        assert table.key or "One row" in table.description, name


def test_a_new_model_costs_one_module_and_one_registry_line(book, monkeypatch):
    book.source("xs", "table", "name,x\na,1\nb,2").build()
    module = SimpleNamespace(shift=shift)
    monkeypatch.setitem(sys.modules, "vintagelab.models.toy", module)
    monkeypatch.setitem(MODEL_KINDS, "toy.shift", ModelKind("inputs.xs"))
    book.write("sql/total.sql", "select sum(value) as total from results.toy_draws")
    monkeypatch.setattr(
        "vintagelab.pipelines.run.refreshing.write_outputs", lambda *_: None
    )
    book.add("model", name="m", kind="toy.shift", seed=10).refresh()
    assert book.value("from marts.total") == 11 + 12
    assert book.value("select seed from meta.runs where model = 'm'") == 10
