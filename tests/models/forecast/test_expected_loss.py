"""Expected loss and scenarios, on synthetic books."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from support.synthetic import forecast_books as books
from vintagelab.models import forecast
from vintagelab.models.errors import ModelError
from vintagelab.pipelines.demo import Spell, macro_series
from vintagelab.pipelines.demo.world import PRODUCTS

RECESSION = Spell(date(2012, 7, 1), date(2013, 12, 1), 2.5, 5)
WORLD = books.world(72, recession=RECESSION, loose_lending=None)
AHEAD = replace(WORLD, start=date(2016, 1, 1), months=24).periods()
MACRO = macro_series(WORLD)
LOSSES = ["loss_12m", "loss_lifetime"]


def path(name, rise):
    level = MACRO["unemployment"][-1] + rise
    return pl.DataFrame({"scenario": name, "period": AHEAD, "unemployment": level})


PATHS = pl.concat([path("flat", 0), path("bad", 0.02), path("dire", 0.04)])


@pytest.fixture(scope="module")
def cells():
    return books.cells(books.tape(WORLD, 20_000, seed=0))


def run(cells, *scenarios, **options):
    settings = {"economy": MACRO, "macro": ["unemployment"], "paths": PATHS}
    entries = [{"name": "base", "weight": 1}, *scenarios]
    return forecast.expected_loss(
        cells, entries, **settings | {"reversion_months": 12} | options
    )


def test_within_5_percent_of_what_the_generator_goes_on_to_lose():
    # Short, risky loans give the most defaults for the time that they take to simulate.
    product = replace(PRODUCTS[-1], hazard=0.1)
    world, today = books.world(50, products=(product,)).stable(), date(2012, 6, 1)
    rows = books.tape(world, 150_000, seed=0).filter(pl.col("vintage") <= today)
    fit = forecast.expected_loss(books.cells(rows.filter(pl.col("period") <= today)))
    lost = rows.filter(pl.col("period") > today)["lost_principal"].sum()
    assert fit.weighted["loss_lifetime"][0] == pytest.approx(lost, rel=0.05)


def move(born, seen, source, target, opening, closing, **others):
    """A row of the cells, for loans of one unit each and of an unknown term."""
    is_default = target == -1
    return {
        "vintage": date(2020, born, 1),
        "first_seen": date(2020, born, 1),
        "period": date(2020, seen, 1),
        "from_stage": source,
        "to_stage": target,
        "is_new_default": is_default,
        "loans": opening,
        "opening_amount": opening,
        "closing_amount": closing,
        "default_amount": opening * is_default,
        "default_squares": opening * is_default,
        **dict.fromkeys(["term_months", "interest_rate"]),
        **dict.fromkeys(["lost_amount", "presumed_lost_amount"], 0.0),
        **dict.fromkeys(["has_defaulted", "is_reconstructed"], False),
        "months_per_period": 1,
    } | others


def test_a_cured_loan_can_default_again():
    """Each month 10% defaults. A month on, 40% of that is cured and the rest lost."""
    rows = []
    for born in (1, 2, 3):
        owed, held = 1e6, 0.0
        rows.append(move(born, born, None, 0, owed, owed))
        for seen in range(born + 1, 4):
            cured, lost = held * 0.4, held * 0.6
            rows.append(move(born, seen, -1, 0, cured, cured))
            rows.append(move(born, seen, -1, None, lost, 0.0, lost_amount=lost))
            rows.append(move(born, seen, 0, -1, owed * 0.1, owed * 0.1))
            rows.append(move(born, seen, 0, 0, owed * 0.9, owed * 0.9))
            owed, held = owed * 0.9 + cured, owed * 0.1
    fit = forecast.expected_loss(pl.DataFrame(rows), tail_months=1)
    # The first month's cures are back for the third.
    defaults = 100e3 + 0.1 * 900e3 + 0.1 * (810e3 + 40e3)
    assert fit.losses["loss_lifetime"][-1] == pytest.approx(0.6 * defaults, rel=1e-4)


def test_a_card_defaults_on_its_balance_and_a_share_of_its_limit():
    """Each month 10% of the cards default, and are lost. They are followed for two."""
    rows, owed = [move(1, 1, None, 0, 1e6, 1e6)], 1e6
    for seen in (2, 3):
        rows.append(move(1, seen, 0, -1, owed * 0.1, owed * 0.1))
        rows.append(move(1, seen, 0, 0, owed * 0.9, owed * 0.9))
        owed *= 0.9
    today = {"vintage": date(2020, 1, 1), "period": date(2020, 3, 1)}
    limits = {"term_months": None, "stage": 0, "forborne_amount": 0, "cards": 1}
    limits["forborne_undrawn_amount"] = 0
    drawn = {"period": today["period"], "undrawn_amount": 50.0, "drawn_amount": 20.0}
    fit = forecast.expected_loss(
        pl.DataFrame(rows),
        exposures=pl.DataFrame(
            [today | limits | {"segment_id": 1, "undrawn_amount": 1e6}]
        ),
        drawdowns=pl.DataFrame([drawn]),
        lgd=1,
        card_months=2,
    )
    (total,) = fit.weighted.to_dicts()
    assert total["undrawn_loss"] == pytest.approx(0.4e6 * 0.19, rel=1e-4)
    assert total["loss_lifetime"] == pytest.approx(
        190e3 + (810e3 + 400e3) * 0.19, rel=1e-4
    )


def test_by_hand():
    """Each month 10% of principal defaults, and 10% is prepaid."""
    rows = []
    for born in (1, 2, 3):
        owed = 1e6
        rows.append(move(born, born, None, 0, owed, owed))
        for seen in range(born + 1, 4):
            rows.append(move(born, seen, 0, -1, owed * 0.1, owed * 0.1))
            rows.append(move(born, seen, 0, None, owed * 0.1, 0.0))
            rows.append(move(born, seen, 0, 0, owed * 0.8, owed * 0.8))
            owed *= 0.8
    frame = pl.DataFrame(rows)
    fit = forecast.expected_loss(
        frame, lgd=0.5, discount_rate=1.01**12 - 1, tail_months=0
    )
    defaults = [180e3, 100e3 + 80e3 / 1.01, 100e3 / 1.01 + 80e3 / 1.01**2]
    expected = [0.5 * amount for amount in defaults]
    assert fit.losses["loss_lifetime"].to_list() == pytest.approx(expected, rel=1e-4)
    assert fit.weighted["uncovered_amount"][0] == pytest.approx(3 * 640e3, rel=1e-4)
    assert "lifetime loss is understated" in " ".join(fit.summary().split())
    with pytest.raises(ModelError, match="Set lgd"):
        forecast.expected_loss(frame)


@pytest.mark.parametrize(
    "steps",
    [
        [{"path": name} for name in ("flat", "bad", "dire")],
        [{"shocks": {"unemployment": size}} for size in (-2, 1, 3)],
        [{"severity": size} for size in (-1, 1, 2)],
        [{}, {"replay": [date(2012, 7, 1), date(2013, 6, 1)]}],
    ],
)
def test_a_worse_scenario_loses_more(cells, steps):
    fit = run(cells, *({"name": str(i), **step} for i, step in enumerate(steps)))
    for name in LOSSES:
        assert fit.scenarios[name][1:].diff().min() > 0


def test_a_path_moves_the_hazard_as_the_generator_does(cells):
    fit = run(cells, *({"name": name, "path": name} for name in ("flat", "bad")))
    flat, bad = fit.scenarios["peak_multiple"][1:]
    # The generator's unemployment is in proportion to its period factor ** 0.7.
    planted = (1 + 0.02 / MACRO["unemployment"][-1]) ** (1 / 0.7)
    assert bad / flat == pytest.approx(planted, rel=0.2)


def test_a_quarterly_path_loses_what_its_smoothest_months_do(cells):
    # Squared changes are least when they rise or fall evenly within each quarter. Here
    # they are 3, 6, 9, 6 and 3, and the quarters' means are 4 and 23.
    today = MACRO["unemployment"][-1]
    months = [today + rise / 1000 for rise in (0, 3, 9, 18, 24, 27)]
    quarters = [today + rise / 1000 for rise in (4, 23)]
    fits = [
        run(
            cells,
            {"name": "x", "path": "x"},
            paths=pl.DataFrame({"scenario": "x", "period": at, "unemployment": rates})
            .to_arrow()
            .to_reader(),
        )
        for at, rates in ((AHEAD[:6], months), (["2016 Q1", "2016 Q2"], quarters))
    ]
    assert_frame_equal(fits[0].losses, fits[1].losses, rel_tol=1e-9)
    told = ["filled in" in fit.weighted["assumptions"][0] for fit in fits]
    assert told == [False, True]


def test_a_build_up_leaves_existing_vintages_as_they_were(cells):
    fit = run(cells, {"name": "lax", "stress": "build_up", "severity": 2})
    base, lax = fit.losses.partition_by("scenario", include_key=False)
    assert_frame_equal(base, lax, check_exact=True)
    before, after = fit.scenarios["new_lending_loss"]
    assert after > before > 0


def test_the_total_is_weighted_and_needs_no_macro_series(cells):
    entries = [
        {"name": "base", "weight": 0.75},
        {"name": "bad", "weight": 0.25, "replay": ["2012-07-01", "2013-06-01"]},
    ]
    fit = forecast.expected_loss(cells, entries, reversion_months=12)
    base, bad = fit.scenarios["loss_lifetime"]
    assert bad > base
    assert fit.weighted["loss_lifetime"][0] == pytest.approx(0.75 * base + 0.25 * bad)
    assert "No macro series is used" in fit.weighted["assumptions"][0]


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        ({"weight": 0.2}, {}, "weights sum to 1.2, not 1: 'base' 1, 'x' 0.2"),
        ({"shock": {}}, {}, "Scenario 'x'.*Did you mean 'shocks'"),
        ({"path": "bad", "severity": 1}, {}, "has path and severity"),
        ({"path": "dyre"}, {}, "Scenario 'x'.*Did you mean 'dire'"),
        ({"path": "bad"}, {"paths": PATHS.drop("unemployment")}, "'unemployment'"),
        (
            {"path": "bad"},
            {"paths": PATHS.filter(pl.col("period") != date(2016, 5, 1))},
            "Scenario 'x': 'unemployment' has no value for 2016-05",
        ),
        (
            {"path": "bad"},
            {"paths": PATHS.gather_every(3).filter(pl.col("period") != AHEAD[3])},
            "'unemployment' has no value for 2016-04",
        ),
        (
            {"path": "bad"},
            {"paths": PATHS.gather_every(3, offset=2)},
            "steps by 3 months from 2016-03",
        ),
        ({"shocks": {"unemployment": 1}}, {"macro": []}, "shocks needs macro series"),
        ({"replay": ["2008-01-01", "2009-01-01"]}, {}, "replay must be"),
    ],
)
def test_errors(cells, scenario, options, message):
    with pytest.raises(ModelError, match=message):
        run(cells, {"name": "x", **scenario}, **options)
