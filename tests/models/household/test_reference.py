"""The compiled kernel against plain NumPy, draw by draw."""

import numpy as np
import polars as pl
import pytest

from support.slow.households import Slow
from support.synthetic.surveys import survey, world_of
from vintagelab.models import household
from vintagelab.models.household.simulator import chance, engine

DRAWS = 1200
SWITCHED = {
    "floating_rates": True,
    "mean_preserving_shocks": True,
    "debt_in_ceiling": False,
    "cap_opening_spending": False,
    "discount_opening_income": False,
    "exclusion": 2,
    "max_debt_ratio": 0.2,
    "income_floor": 0.5,
    "permanent_multiple": 3,
    "income_multiple": 0.5,
}


@pytest.fixture(scope="module")
def frames():
    frames = survey()
    step = pl.int_range(pl.len())
    frames["funding"] = frames["funding"].with_columns(
        debt_multiplier=0.9 + step / 100,
        instalment_multiplier=1.1 - step / 80,
        asset_return=step / 500,
    )
    return frames


def slow(world, scenario="baseline"):
    luck = chance.luck(world.settings.seed, range(DRAWS), 20, 2)
    return Slow(world, world.settings.scenarios()[scenario], luck)


@pytest.mark.parametrize("design", ["window", "continuous"])
@pytest.mark.parametrize(
    ("scenario", "arguments"),
    [
        ("baseline", {}),
        ("term", {"stresses": ["term"]}),
        ("rate", {"stresses": ["rate"], "rate_cap": 1.0}),
        ("ceiling", {"stresses": ["ceiling"], "horizon": 5}),
        ("baseline", SWITCHED),
        ("baseline", {"max_rate": 0.15, "refuse_above_cap": True, "exclusion": 0}),
    ],
)
def test_every_draw_meets_the_same_fate(frames, design, scenario, arguments):
    world = world_of(frames, draws=DRAWS, design=design, seed=3, **arguments)
    (found,) = engine.outcomes(world, world.settings.scenarios()[scenario], 1)
    parts = zip(*slow(world, scenario).outcomes(), strict=True)
    record, debt, has_failed, exposure = (np.stack(part, axis=1) for part in parts)
    assert 0.01 < has_failed.mean() < 0.9
    np.testing.assert_array_equal(found["record"], record)
    np.testing.assert_array_equal(found["is_default"], has_failed)
    np.testing.assert_allclose(found["debt"], debt, atol=1e-6)
    np.testing.assert_allclose(found["exposure"], exposure, atol=1e-6)


@pytest.mark.parametrize("design", ["window", "continuous"])
def test_the_system_and_a_segment_weigh_defaults_by_debt(frames, design):
    world = world_of(frames, design=design)
    series = household.simulate(**frames, draws=DRAWS, design=design).series
    system = series.filter(level="system").select("npl", "enpl")
    np.testing.assert_allclose(system, slow(world).system())

    segments = world.survey.households["segment"].to_numpy()
    expected = [
        np.average(has_failed, weights=debt.sum(1) * (segments[record] == "Q2, 55+"))
        for record, debt, has_failed, _ in slow(world).outcomes()
    ]
    np.testing.assert_allclose(series.filter(portfolio="Q2, 55+")["npl"], expected)
