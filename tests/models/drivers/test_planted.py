"""Planted causes in synthetic books made loan by loan: the benchmark, in brief."""

from statistics import fmean

import polars as pl
import pytest

from support.synthetic import planted
from support.synthetic.planted_scores import scores
from vintagelab.models import drivers
from vintagelab.models.drivers import changes, words

SEED = 500
FACTORS = {
    "loose lending": {"vintage"},
    "recession": {"period"},
    "both": {"period", "vintage"},
    "tighter lending hides a recession": {"period", "vintage"},
}


def fit(name, loans=1000, **arguments):
    story = planted.story(name, SEED, loans, months=60)
    result = drivers.fit(planted.cells(story), draws=60, **arguments)
    dates = map(planted.day, (story.start, story.end))
    return result, result.why_changed(*dates).row(0, named=True), story


@pytest.fixture(scope="module")
def scored():
    return {
        name: dict(scores(planted.story(name, SEED, months=60), draws=60))
        for name in planted.STORIES
    }


def test_the_generator_gives_the_ratio_that_its_truth_expects():
    story = planted.story("both", SEED, 6000, months=48)
    by_date = (
        planted.cells(story)
        .group_by("period")
        .agg(pl.sum("numerator", "weight"))
        .sort("period")
    )
    ratio = (by_date["numerator"] / by_date["weight"]).to_numpy()
    assert ratio[18:] == pytest.approx(planted.expected_ratio(story)[18:], rel=0.08)


@pytest.mark.parametrize("kind", ["tape", "triangle"])
def test_it_finds_what_was_planted_and_nothing_else(scored, kind):
    own = {name: each[kind] for name, each in scored.items()}
    for name, score in own.items():
        assert score.found == FACTORS.get(name, set()), name
        assert bool(score.findings) == (name in FACTORS), name
        assert not score.is_wrong, name
    for part in ("ageing", "economy", "underwriting"):
        assert fmean(score.misses[part] for score in own.values()) <= 1


def test_most_ranges_hold_the_truth(scored):
    held = [
        flag
        for each in scored.values()
        for score in each.values()
        for flag in score.covered.values()
    ]
    # Of 36 ranges at 90%, fewer than 27 would hold once in 400 tries.
    assert sum(held) >= 27


@pytest.mark.parametrize("name", ["loose lending", "recession"])
def test_a_small_book_names_no_wrong_cause(name):
    story = planted.story(name, SEED, 50, months=60)
    assert not any(score.is_wrong for _, score in scores(story, draws=60))
    assert "can go unseen" in fit(name, 50)[0].info["warnings"][0]


def test_a_sale_of_bad_loans_is_laid_on_neither_cause():
    result, change, _ = fit("sale of bad loans")
    assert change["change"] < -0.01
    assert change["write_offs"] == pytest.approx(change["change"], rel=0.25)
    assert abs(change["economy"]) + abs(change["underwriting"]) < 0.002
    assert changes.causes(result, change) == []
    assert "mostly defaults leaving sooner" in words.told(result, change)


def test_a_riskier_mix_is_told_from_worse_loans_of_the_same_kind():
    def weakest(name):
        segments = planted.cells(planted.story(name, SEED, months=60), by_grade=True)
        return fit(name, segments=segments)[0].findings.row(0, named=True)

    # The grades' risks are 0.5, 1 and 2.2, and the last goes from 20% of loans to 70%.
    sound = 0.45 * 0.5 + 0.55
    riskier = (0.3 * sound + 0.7 * 2.2) / (0.8 * sound + 0.2 * 2.2)
    mixed, loose = weakest("riskier mix"), weakest("loose lending")
    assert mixed["mix"] == pytest.approx(riskier, rel=0.1)
    assert mixed["multiple"] / mixed["mix"] == pytest.approx(1, abs=0.1)
    assert loose["mix"] == pytest.approx(1, abs=0.05)


def test_a_cumulative_triangle_that_starts_at_age_1():
    story = planted.story("loose lending", SEED, months=60)
    cells = planted.cells(story).with_columns(
        numerator=pl.col("first_defaults").cum_sum().over("vintage", order_by="age"),
        weight=pl.max("weight").over("vintage"),
    )
    result = drivers.fit(planted.triangle(cells).filter(pl.col("age") > 0), draws=60)
    assert result.info["basis"][0] == "increments"
    (run,) = result.findings.to_dicts()
    assert run["factor"] == "vintage"
    assert run["multiple"] == pytest.approx(story.vintage.max(), rel=0.15)
