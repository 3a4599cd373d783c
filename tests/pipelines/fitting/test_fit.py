import json
import math

import pytest
from polars.testing import assert_frame_equal

from support.tapes import two_loans
from vintagelab.models import apc
from vintagelab.pipelines import ConfigError, FitError
from vintagelab.pipelines.process.tasks import Refreshed
from vintagelab.warehouse import Warehouse


def cells(shift=0.0):
    return [
        {"age": a, "period": p, "value": a + math.sin(p) + math.cos(a * p) / 9 + shift}
        for a in range(5)
        for p in range(10, 18)
    ]


def with_model(book, name="m", **arguments):
    arguments = {"from": "inputs.cells", **arguments}
    return book.add("model", name=name, kind="apc.intrinsic", **arguments)


def test_results_are_the_functions_frames_with_their_lineage(book):
    with_model(book.source("cells", "table", cells()), spec="AP")
    assert book.fit().fitted == ("m",)
    with Warehouse.open(book.warehouse, read_only=True) as warehouse:
        fit = apc.intrinsic(warehouse.table("inputs.cells").to_polars(), spec="AP")
        for frame in ("effects", "selection", "fitted"):
            stored = warehouse.table(f"results.apc_{frame}").to_polars()
            assert stored.columns[:2] == ["model", "run_id"]
            # Integer periods are stored in the `_level` columns alone.
            dates = ["vintage", "period"] * (frame == "fitted")
            assert not any(stored[name].count() for name in dates)
            assert_frame_equal(
                stored.drop("model", "run_id", *dates), getattr(fit, frame).drop(dates)
            )
    (run,) = book.records("from meta.runs where model = 'm'")
    assert json.loads(run["parameters"])["spec"] == "AP"
    assert book.column("select distinct run_id from results.apc_effects") == [
        run["run_id"]
    ]


def test_a_model_is_refitted_only_when_its_rows_or_settings_change(book):
    with_model(book.source("cells", "table", cells())).fit()
    assert book.policy(default_dpd=60).fit().fitted == ()
    assert book.write("cells.csv", cells(shift=1)).fit().fitted == ("m",)
    book.sections["model"][0]["spec"] = "A"
    done = book.fit()
    assert (done.built, done.fitted) == (False, ("m",))
    runs = "select count(distinct run_id) from {}.apc_effects"
    assert book.value(runs.format("results")) == 1
    assert book.value(runs.format("history")) == 3

    book.sections["model"] = []
    book.fit()
    assert book.value(runs.format("results")) == 0
    assert book.value(runs.format("history")) == 3


def test_a_failed_model_keeps_its_results_and_the_others_run(book):
    book.source("cells", "table", cells()).source("other", "table", cells())
    with_model(with_model(book), "n", **{"from": "inputs.other"}).fit()
    before = book.rows("from results.apc_effects where model = 'm'")
    book.write("cells.csv", cells() * 2).write("other.csv", cells(shift=1))
    for _ in range(2):  # A second try is no success either.
        with pytest.raises(FitError, match='Model "m" failed'):
            book.fit()
    assert book.rows("from results.apc_effects where model = 'm'") == before
    states = "select model, status, is_stale from meta.models where run_id > 0"
    assert sorted(book.rows(states)) == [
        ("m", "failed", True),
        ("n", "ok", False),
    ]
    assert book.value("select count(*) from meta.runs where model = 'n'") == 2


def test_a_users_mart_follows_the_results_that_it_reads(book):
    with_model(book.source("cells", "table", cells()))
    book.write("sql/specs.sql", "select count(*) as specs from results.apc_selection")
    book.fit()
    assert book.value("from marts.specs") == 7


def test_a_default_model_is_skipped_on_thin_data_and_its_tables_exist(book):
    two_loans(book).refresh()
    assert book.rows("select status from meta.models where model = 'apc'") == [
        ("skipped",)
    ]
    assert book.rows("from results.apc_effects") == []
    assert book.refresh() == Refreshed()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"windw": "all"}, 'unknown key "windw". Did you mean "window"?'),
        ({"window": "round"}, "window should be 'balanced' or 'all', not 'round'"),
        ({"from": "marts.lexus"}, 'Did you mean "marts.lexis"?'),
    ],
)
def test_a_bad_model_entry_is_a_config_error(book, arguments, message):
    book.from_nothing = True
    with_model(book.source("cells", "table", cells()), **arguments)
    with pytest.raises(ConfigError) as error:
        book.fit()
    assert message in str(error.value)
    assert not book.warehouse.exists()


def test_one_entry_fits_each_segment_and_names_those_too_thin(book):
    parts = {"a": cells(), "b": cells(shift=5), "thin": cells()[:1]}
    rows = [
        {"segment_by": "kind", "segment": name, **cell}
        for name, part in parts.items()
        for cell in part
    ]
    book.source("cells", "table", cells()).source("cells_by_segment", "table", rows)
    with_model(book, segment_by="kind").fit()
    (a, b) = book.column(
        "select estimate from results.apc_effects_by_segment "
        "where factor = 'intercept' order by segment"
    )
    assert b - a == pytest.approx(5)
    message = book.value("select message from meta.models where model = 'm'")
    assert message.startswith("No fit for kind thin")


def test_models_are_fitted_after_those_whose_results_they_read(book):
    book.source("cells", "table", cells())
    book.write(
        "sql/scores.sql",
        """select date '2020-01-01' as vintage, spec as grade, 0.5 as predicted_pd,
        chosen as defaults from results.apc_selection""",
    )
    book.add("model", name="b", kind="backtest.calibration", **{"from": "marts.scores"})
    assert with_model(book).fit().fitted == ("m", "b")
    assert book.rows("select loans, defaults from results.backtest_overall") == [(7, 1)]

    with pytest.raises(FitError):
        book.write("cells.csv", cells() * 2).fit()
    assert book.column("select is_stale from meta.models where model = 'b'") == [True]
