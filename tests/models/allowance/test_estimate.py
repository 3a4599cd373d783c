"""Stages, scenarios, overlays and refusals, on synthetic books."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from support.allowances import assert_rolls_forward
from support.synthetic.run_offs import CALM, SEGMENTS, Loans, between, day
from vintagelab.models import allowance
from vintagelab.models.allowance.valuation.rates import Rates
from vintagelab.models.errors import ModelError, NotEnoughData

SMALL = CALM._replace(months=30, loans=100)
ECONOMY = pl.DataFrame(
    {
        "period": [day(month) for month in range(-40, 1)],
        "unemployment": 5.0 + np.arange(41) % 3,
    }
)


@pytest.fixture(scope="module")
def cells():
    return Loans(SMALL, seed=0).cells()


def with_pd(cells, pd):
    entering = pl.col("from_stage").is_null()
    return cells.with_columns(predicted_pd=pl.when(entering).then(pd))


def one_loan():
    """1,000,000, just granted, with no term."""
    rows = Loans(CALM._replace(months=1, loans=1), seed=0).cells()
    return with_pd(rows, 0.005).with_columns(
        opening_amount=1e6, closing_amount=1e6, term_months=None
    )


def test_a_million_at_half_a_percent_and_a_quarter_lost_is_1250():
    result = allowance.estimate(one_loan(), lgd=0.25, discount_rate=0)
    assert result.stages["allowance"].to_list() == [1250, 0, 0]
    assert "rests on predicted_pd and lgd alone" in result.info["warnings"].item()


def test_losses_of_30_70_and_170_weigh_92_and_not_70():
    rates = [Rates(*np.full((3, 1), loss)) for loss in (30, 70, 170)]
    assert Rates.weighted(rates, [0.2, 0.5, 0.3]).ever == pytest.approx(92)


def test_losses_are_weighted_and_not_paths():
    """A point of unemployment doubles defaults. The mean path is today's."""
    today, ahead = ECONOMY["unemployment"][-1], [day(month) for month in range(1, 13)]
    points = {"better": -1, "same": 0, "worse": 1}
    paths = pl.concat(
        pl.DataFrame({"scenario": name, "period": ahead, "unemployment": today + more})
        for name, more in points.items()
    )
    result = allowance.estimate(
        one_loan(),
        [{"name": name, "path": name, "weight": 1 / 3} for name in points],
        economy=ECONOMY,
        paths=paths,
        macro=["unemployment"],
        sensitivities={"unemployment": 1},
        lgd=0.25,
        discount_rate=0,
    )
    monthly = 1 - 0.995 ** (1 / 12)
    losses = [250_000 * (1 - (1 - monthly * times) ** 12) for times in (0.5, 1, 2)]
    assert result.scenarios["model_allowance"].to_list() == pytest.approx(losses)
    assert result.info["allowance"].item() == pytest.approx(np.mean(losses), abs=0.005)


def riskier_share(result, where):
    sound = result.pools.filter(
        where, pl.col("reason").is_in(["performing", "riskier"])
    )
    riskier = sound.filter(reason="riskier", stage=2)
    return riskier["gross_amount"].sum() / sound["gross_amount"].sum()


@pytest.mark.parametrize("has_pd", [False, True])
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 5))]
)
def test_a_bad_vintage_goes_to_stage_2_and_a_calm_book_does_not(has_pd, seed):
    def estimate(story):
        cells = Loans(story._replace(months=60), seed).cells()
        if has_pd:
            # Nine months of slips default within a year, and B slips thrice as often.
            pd = 9 * CALM.slip * 1.2 * np.prod(CALM.rolls)
            cells = with_pd(cells, pd * (2 * pl.col("segment_id") - 1))
        return allowance.estimate(cells, segments=SEGMENTS)

    is_bad = pl.col("vintage").is_between(day(-17), day(-12))
    planted = estimate(CALM._replace(vintage=between(-17, -12, 3.5)))
    assert riskier_share(planted, is_bad) > 0.9
    assert riskier_share(planted, ~is_bad) < 0.05
    assert riskier_share(estimate(CALM), pl.lit(True)) < 0.01


def test_overlays_are_shown_apart_and_stay_in_their_scope(cells):
    overlays = [
        {"name": "rents", "reason": "Rents", "amount": 1000, "owner": "Risk"},
        {"reason": "Grade B", "multiple": 1.5, "segment": {"grade": "B"}, "stage": 1},
        {"reason": "Fraud", "amount": -70, "vintages": [day(-5), day(-4)]},
        {"reason": "Floods", "amount": 9, "expires": date(2020, 12, 30)},
    ]
    plain = allowance.estimate(cells, segments=SEGMENTS)
    result = allowance.estimate(cells, segments=SEGMENTS, overlays=overlays)
    half = plain.segments.filter(segment="B", stage=1)["model_allowance"].item() / 2
    assert result.overlays["amount"].to_list() == [1000, round(half, 2), -70, 0]
    assert result.stages["model_allowance"].equals(plain.stages["allowance"])
    assert result.info["overlay_amount"].item() == round(930 + half, 2)
    assert (
        result.info["warnings"].item().startswith("Overlay '4' expired on 2020-12-30")
    )
    assert_rolls_forward(result)


def overlay(**settings):
    return {"overlays": [{"name": "x", "reason": "Why not", "amount": 5} | settings]}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"scenarios": [{"name": "a", "weight": 0.9}]}, "weights sum to 0.9.*'a' 0.9"),
        (overlay(reason=" "), "Overlay 'x' has no reason"),
        (overlay(reason=None), "Overlay 'x' has no reason"),
        (overlay(segment={"grade": "Z"}), "Overlay 'x' matches nothing.*'Z'"),
        (overlay(segment={"grade": 7}), "Overlay 'x' matches nothing.*'7'"),
        (overlay(segment={"grade": []}), "Overlay 'x' matches nothing"),
        (overlay(segment={"town": "A"}), "Overlay 'x' matches nothing.*'town'"),
        (overlay(vintages=[day(5), day(9)]), "Overlay 'x' matches nothing.*2021-05"),
        (overlay(stage=2) | {"standard": "cecl"}, "'x' names a stage"),
        (overlay(multiple=2), "'x' needs an amount or a multiple"),
        (overlay(amount=-1e9), "'x' takes the allowance .* below zero"),
        (overlay(expiry=day(1)), "Overlay 'x'.*expires"),
        (
            {"since": date(2001, 1, 31)},
            "since is 2001-01-31, which is outside the book",
        ),
        ({"since": date(2020, 12, 31)}, "since is 2020-12-31, which is outside"),
        ({"since": "Q3"}, "since must be a date"),
        ({"economy": ECONOMY, "macro": ["house_prices"]}, "house_prices"),
        ({"standard": "gaap"}, "standard.*gaap"),
    ],
)
def test_an_error_names_its_cause(cells, settings, message):
    with pytest.raises(ModelError, match=message):
        allowance.estimate(cells, segments=SEGMENTS, **settings)


def test_a_book_with_no_default_says_what_it_needs():
    with pytest.raises(NotEnoughData, match="predicted_pd and set lgd"):
        allowance.estimate(one_loan())


@pytest.mark.parametrize("standard", ["ifrs9", "cecl"])
@pytest.mark.parametrize(
    ("months", "loans"), [(1, 3), (2, 1), (4, 20), (6, 40), (9, 5), (14, 2), (40, 1)]
)
def test_a_tiny_or_young_book_has_a_figure(standard, months, loans):
    cells = Loans(CALM._replace(months=months, loans=loans, slip=0.05), seed=1).cells()
    result = allowance.estimate(with_pd(cells, 0.1), standard=standard, lgd=0.5)
    info = result.info.row(0, named=True)
    owed = cells.filter(period=day(0))["closing_amount"].sum()
    assert info["gross_amount"] == pytest.approx(owed, abs=0.005)
    assert 0 < info["allowance"] <= owed / 2
    if months > 3:
        assert_rolls_forward(result)


@pytest.mark.parametrize("standard", ["ifrs9", "cecl"])
def test_a_book_that_has_run_off_has_no_allowance(standard):
    story = CALM._replace(months=40, terms=(12,), slip=0.03, loans=50)
    cells = Loans(story, seed=0).cells().filter(pl.col("vintage") < day(-30))
    result = allowance.estimate(cells, standard=standard)
    assert result.info.select("gross_amount", "allowance").row(0) == (0, 0)
    assert result.info["opening_allowance"].item() > 0
    assert_rolls_forward(result)
    assert "Allowance" in result.summary()
