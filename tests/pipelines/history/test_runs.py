"""Listing, comparing and pruning runs."""

import json
import math

import polars as pl
import pytest
from typer.testing import CliRunner

from support.books import Book
from vintagelab.pipelines import (
    ConfigError,
    FitError,
    compare_runs,
    list_runs,
    prune_runs,
)
from vintagelab.pipelines.cli import app

# The fixture's runs: the marts are 1 and 3, and the model fails in 6.
FIRST, SHIFTED, FEWER_FACTORS, FAILED = 2, 4, 5, 6


def cells(shift=0.0):
    return [
        {"age": a, "period": p, "value": a + math.sin(p) + math.cos(a * p) / 9 + shift}
        for a in range(5)
        for p in range(10, 18)
    ]


def runs(book, *arguments):
    return CliRunner().invoke(app, ["runs", *arguments, "--config", str(book.config)])


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("runs")).source("cells", "table", cells())
    book.write("sql/kept.sql", "select distinct run_id from history.apc_info")
    entry = {"kind": "apc.intrinsic", "from": "inputs.cells", "spec": "AP"}
    book.add("model", name="m", **entry).fit()
    book.write("cells.csv", cells(shift=3)).fit()
    book.sections["model"][0]["spec"] = "A"
    book.fit()
    book.sections["model"][0]["from"] = "meta.format"
    with pytest.raises(FitError):
        book.fit()
    return book


def test_each_run_records_what_it_read(fitted):
    listed = list_runs(fitted.config, model="m")
    assert [(r["run_id"], r["status"], r["is_current"]) for r in listed] == [
        (FIRST, "ok", False),
        (SHIFTED, "ok", False),
        (FEWER_FACTORS, "ok", True),
        (FAILED, "failed", False),
    ]
    assert [run["parameters"]["spec"] for run in listed] == ["AP", "AP", "A", "A"]
    inputs = "select name, fingerprint from meta.run_inputs where run_id = {}"
    assert dict(fitted.rows(inputs.format(FIRST)))["inputs.cells"].startswith("40 rows")
    file_hash = fitted.value("select file_hash from meta.loads where run_id = 1")
    assert dict(fitted.rows(inputs.format(1)))["cells: cells.csv"] == file_hash
    assert len(json.loads(runs(fitted, "list", "--json").stdout)["runs"]) == FAILED
    assert "current" in runs(fitted, "list", "m").stdout


def test_adding_3_to_every_cell_moves_the_intercept_alone(fitted):
    found = compare_runs("m", fitted.config, new=SHIFTED)
    assert found.old_run == FIRST
    assert found.changes.select("kind", "name").rows() == [
        ("table", "inputs.cells"),
        ("file", "cells: cells.csv"),
    ]
    estimates = found.numbers.filter(table="apc_effects", column="estimate")
    moved = dict(estimates.select("key", "difference").rows())
    assert moved.pop("factor=intercept") == pytest.approx(3)
    assert list(moved.values()) == pytest.approx([0] * (5 + 8), abs=1e-9)
    shown = runs(fitted, "compare", "m", "--new", str(SHIFTED)).stdout
    assert "apc_effects: 3 of" in shown  # The estimate and its bounds.
    cell = "age=2, vintage_level=9, period_level=11"
    observed = found.numbers.filter(key=cell, column="observed")
    value = 2 + math.sin(11) + math.cos(22) / 9
    assert observed.select("old", "new").row(0) == pytest.approx((value, value + 3))


def test_the_last_two_good_runs_are_compared_by_default(fitted):
    found = compare_runs("m", fitted.config)
    assert (found.old_run, found.new_run) == (SHIFTED, FEWER_FACTORS)
    assert found.changes.rows() == [("setting", "spec", '"AP"', '"A"')]
    assert ("apc_info", "", "spec", "AP", "A") in found.labels.rows()
    periods = found.numbers.filter(
        pl.col("key").str.starts_with("factor=period"), column="estimate"
    )
    assert (periods["old"].count(), periods["new"].count()) == (8, 0)
    assert 'spec is "A", and was "AP"' in runs(fitted, "compare", "m").stdout
    printed = json.loads(runs(fitted, "compare", "m", "--json").stdout)
    assert printed["numbers"] == found.numbers.to_dicts()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "mm"], 'Did you mean "m"?'),
        (["compare", "m", "--old", "6"], 'no good run of "m", which has: 2, 4, 5'),
        (["compare", "m", "--new", "2"], "no earlier good run"),
        (["prune", "--keep", "0"], "latest good run stays"),
    ],
)
def test_what_cannot_be_done_is_bad_usage(fitted, arguments, message):
    result = runs(fitted, *arguments)
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_pruning_keeps_the_latest_good_run_though_a_failure_follows(fitted, tmp_path):
    book = fitted.copy(tmp_path)
    results = book.rows("from results.apc_effects")
    pruned = runs(book, "prune", "--keep", "2", "--json")
    assert json.loads(pruned.stdout)["pruned"] == [FIRST]
    assert runs(book, "prune", "m", "--keep", "1").stdout == "Pruned 1 run.\n"
    assert prune_runs(book.config, keep=1) == []
    assert book.rows("from results.apc_effects") == results
    assert book.rows("from history.apc_effects") == results
    recorded = book.column("select distinct run_id from meta.run_inputs order by all")
    assert recorded == [1, 3, FEWER_FACTORS, FAILED]
    (marts,) = book.refresh(only="marts").tasks
    assert marts.reasons == ["marts.kept reads history.apc_info, which has been pruned"]
    assert book.column("from marts.kept") == [FEWER_FACTORS]
    with pytest.raises(ConfigError, match="no earlier good run"):
        compare_runs("m", book.config)
