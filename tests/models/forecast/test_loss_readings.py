"""A stress test as its user reads it, on a synthetic book with a planted link."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from support.synthetic import run_offs
from vintagelab.models import forecast
from vintagelab.models.forecast.loss import readings, tables

NAME = "</script><b>"


@pytest.fixture(scope="module")
def economy():
    story = run_offs.Story(months=60, loans=300)
    story, history, path = run_offs.with_economy(story, 0, ahead=lambda m: 4 + 0 * m)
    return run_offs.Loans(story, 0).cells(), history, path


def stressed(cells, history, path, **scenario):
    scenarios = [{"name": "Base", "weight": 1}, {"name": NAME, "path": "x", **scenario}]
    return forecast.expected_loss(
        cells, scenarios, economy=history, paths=path, macro=["unemployment"], origins=1
    )


@pytest.fixture(scope="module")
def result(economy):
    return stressed(*economy, target_loss=1)


def test_quarters_count_from_today(result):
    """From November: 10 a month are written off and 2 come back, of 1,000."""
    months = [
        {"scenario": "Base", "period": run_offs.day(n - 1), "horizon_months": n}
        | {"outstanding_amount": 1000 - 20 * n}
        | {"written_off_amount": 10 * (n > 0), "recovered_amount": 2 * (n > 0)}
        for n in range(32)
    ]
    given = replace(result, paths=tables.PATHS.from_rows(months))
    fields = ("period", "outstanding_amount", "written_off_amount", "loss_rate")
    quarters = given.by_quarter().select(fields).rows()
    assert quarters[:2] == [
        (date(2020, 11, 1), 1000, 0, 0),
        (date(2021, 2, 1), 940, 30, pytest.approx(0.024)),
    ]
    assert quarters[-1] == (date(2023, 8, 1), 380, 10, pytest.approx(0.248))
    rates = readings.by_scenario(given)["nine_quarter_loss_rate"]
    assert rates[0] == pytest.approx(27 * 8 / 1000)


@pytest.mark.parametrize(
    ("scale", "words"),
    [
        (None, "No plausible multiple of"),
        (0, "even with none of"),
        (0.4, "at 40% of the way from no scenario to"),
        (2.5, "2.50 times the stress of"),
    ],
)
def test_a_reverse_stress_test_is_answered_in_words(result, scale, words):
    scenarios = result.scenarios.with_columns(scale_to_target=scale)
    summary = replace(result, scenarios=scenarios).summary()
    assert f'{words} "{NAME}"' in " ".join(summary.split())


def test_the_causes_lead_from_the_baseline_to_the_scenario(result):
    first, *steps, last = result.plot("causes").spec["data"]["values"]
    assert [first["end"], last["end"]] == result.scenarios["loss_lifetime"].to_list()
    assert steps[0]["start"] == pytest.approx(first["end"], abs=1)
    assert (steps[-1]["step"], steps[-1]["kind"]) == ("unemployment", "Rise")
    assert steps[-1]["end"] == pytest.approx(last["end"])


def test_the_link_is_drawn_with_its_range_and_told_in_words(result):
    link, drawn = result.link.row(0, named=True), result.plot("link").spec["data"]
    slope, margin = link["coefficient"], 1.645 * link["std_error"]
    logs = pl.DataFrame(drawn["values"]).select(pl.col("lower", "upper").log1p())
    assert logs.row(0) == pytest.approx((slope - margin, slope + margin))
    assert link["sentence"] in result.summary()


def test_the_charts_of_a_stress_test_draw(result):
    assert "December 2019, 12 months on" in result.plot("backtest").to_svg()
    for name in ("link", "causes"):
        assert "NaN" not in result.plot(name).to_svg()


@pytest.mark.parametrize("is_history_later", [True, False])
def test_a_later_path_brings_its_changes_to_today(economy, result, is_history_later):
    """Ten years on, unemployment is 3 points lower, and then rises by the same 4."""
    cells, history, path = economy
    low = history["unemployment"][-1] - 3
    later = path.with_columns(
        pl.col("period").dt.offset_by("10y"), pl.col("unemployment") - 3
    )
    if is_history_later:
        since = {"period": list(map(run_offs.day, range(1, 121))), "unemployment": low}
        history = pl.concat([history, pl.DataFrame(since)])
    else:  # With no history to set out from, its first value stands for today's.
        eve = pl.col("period") == pl.min("period")
        later, path = (
            each.with_columns(pl.col("unemployment") - 4 * eve)
            for each in (later, path)
        )
        result = stressed(cells, history, path)
    moved = stressed(cells, history, later, from_today=True)
    assert moved.scenarios["loss_lifetime"].to_list() == pytest.approx(
        result.scenarios["loss_lifetime"].to_list()
    )
