"""Data flows one way."""

import pytest

from support.steps import our_steps
from vintagelab.pipelines.fitting.registry import MODEL_KINDS
from vintagelab.warehouse.build.graph import downstream

RELATIONS = {
    name: step
    for name, step in our_steps().items()
    if step.kind in ("table", "view")
    and not step.description.startswith("The former name of")
}
LATER = "sql/after_models/"
# What each folder of sql/ may read. Slices are the marts' working steps.
BEFORE_MODELS = {"meta", "core", "slices", "marts"}
MAY_READ = {
    "core": {"meta", "core"},
    "slices": BEFORE_MODELS,
    "marts": BEFORE_MODELS,
    "model_inputs": {*BEFORE_MODELS, "model_inputs"},
    "checks": {*BEFORE_MODELS, "checks"},
    "after_models": {*BEFORE_MODELS, "results"},
}


def test_each_layer_reads_only_those_before_it():
    assert [
        f"{step.label} reads {name}"
        for step in RELATIONS.values()
        for name in step.reads
        if "." in name
        and name.partition(".")[0] not in MAY_READ[step.label.split("/")[1]]
    ] == []


def test_what_depends_on_results_is_in_a_folder_of_its_own():
    steps = our_steps().values()
    results = {n for step in steps for n in step.reads if n.startswith("results.")}
    found = {step.label for step in downstream(list(steps), results)}
    assert found == {step.label for step in steps if step.label.startswith(LATER)}


def test_our_sql_uses_no_former_name():
    former = {n for n, s in our_steps().items() if n not in RELATIONS and "." in n}
    assert "core.forecast_cells" in former
    assert [s.label for s in our_steps().values() if former & {*s.reads}] == []


@pytest.mark.parametrize("kind", MODEL_KINDS)
def test_a_model_reads_only_documented_tables(kind):
    entry = MODEL_KINDS[kind]
    for name in filter(None, (entry.relation, *entry.frames.values())):
        assert name.partition(".")[0] in ("marts", "model_inputs", "results")
