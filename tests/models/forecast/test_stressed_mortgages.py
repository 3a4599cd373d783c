"""Stress tests on real US mortgages, from each year end of the crisis."""

import numpy as np
import polars as pl
import pytest

from support.books import Book
from support.real import mortgages
from vintagelab.models import forecast

QUARTERS = 24


@pytest.fixture(scope="module")
def cells(reference_data, tmp_path_factory):
    return mortgages.loss_cells(Book(tmp_path_factory.mktemp("loans")), reference_data)


def ever_worse(history, origin, rng):
    """Paths that wander up and down, each at least as bad as the last in every way."""
    sizes = {"jobless": 1, "homes": 0.04, "gdp_growth": 1}
    worse = {
        key: size * rng.normal(0, 0.5, QUARTERS).cumsum() for key, size in sizes.items()
    }
    for step in range(4):
        yield mortgages.path(history, origin, str(step), **worse)
        start, end = np.sort(rng.choice(QUARTERS + 1, 2, replace=False))
        for key, size in sizes.items():
            worse[key][start:end] += 3 * size * rng.random() * (rng.random() < 0.7)


@pytest.mark.parametrize("macro", mortgages.SERIES, ids=len)
@pytest.mark.parametrize("origin", mortgages.YEAR_ENDS, ids=lambda day: str(day.year))
def test_a_worse_path_never_costs_less(cells, reference_data, origin, macro):
    history = mortgages.economy(reference_data)
    rng = np.random.default_rng([origin.year, len(macro)])
    paths = pl.concat(
        [mortgages.flat_and_severe(history, origin), *ever_worse(history, origin, rng)]
    )
    names = paths["scenario"].unique(maintain_order=True)
    fit = forecast.expected_loss(
        cells.filter(pl.col("period") <= origin),
        [{"name": name, "path": name, "weight": name == "flat"} for name in names],
        economy=history,
        paths=paths,
        macro=macro,
        origins=0,
    )
    for loss in ("loss_12m", "loss_lifetime"):
        flat, severe, *wandering = fit.scenarios[loss]
        assert severe >= flat
        assert np.diff(wandering).min() >= -1e-9 * flat
    if "homes" in macro:
        assert 1.2 < severe / flat < 10
