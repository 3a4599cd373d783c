from itertools import combinations

import numpy as np
import polars as pl
import pytest

from support.synthetic.apc_tables import dated, effect, planted
from vintagelab.models import apc
from vintagelab.models.apc.inputs.window import largest_rectangle

AGE, PERIOD = pl.col("age"), pl.col("period")


def bounds(fit):
    names = ["first_age", "last_age", "first_period_level", "last_period_level"]
    return fit.info.select(names).row(0)


def by_trying_all(grid):
    full = [
        (-(bottom - top + 1) * (right - left + 1), top, bottom, -right, left)
        for top, bottom in combinations(range(grid.shape[0]), 2)
        for left, right in combinations(range(grid.shape[1]), 2)
        if min(bottom - top, right - left) >= 2
        and grid[top : bottom + 1, left : right + 1].all()
    ]
    if not full:
        return None
    _, top, bottom, right, left = min(full)
    return top, bottom, left, -right


def test_finds_what_trying_every_rectangle_finds():
    rng = np.random.default_rng(0)
    for _ in range(300):
        grid = rng.random(rng.integers(3, 11, 2)) < rng.uniform(0.7, 0.97)
        assert largest_rectangle(grid) == by_trying_all(grid)


def test_finds_a_block_in_a_large_ragged_table():
    grid = np.triu(np.random.default_rng(0).random((400, 400)) < 0.9)
    grid[19:121, 199:351] = False
    grid[20:120, 200:350] = True
    assert largest_rectangle(grid) == (20, 119, 200, 349)


def test_a_tie_goes_to_the_younger_ages():
    fit = apc.intrinsic(planted(10, 10, triangle=True))  # 5 x 6 or 6 x 5, of 55 cells
    assert bounds(fit) == (0, 4, 4, 9)
    assert fit.info.select("cells_used", "cells_left_out").row(0) == (30, 25)


def test_then_to_the_later_periods():
    table = planted(3, 9).filter((PERIOD != 4) | (AGE != 1))
    assert bounds(apc.intrinsic(table)) == (0, 2, 5, 8)


def test_a_larger_strip_loses_and_an_early_end_is_reported():
    fit = apc.intrinsic(planted(4, 30).filter((AGE < 2) | (PERIOD < 4)))
    assert bounds(fit) == (0, 3, 0, 3)
    assert "ends at 3, but the data runs to 29" in fit.info["warnings"].item()


@pytest.mark.parametrize("rows_remain", [False, True])
def test_spans_a_period_that_nobody_reported(rows_remain):
    table = planted().with_columns(value=pl.when(PERIOD != 5).then("value"))
    fit = apc.intrinsic(dated(table if rows_remain else table.drop_nulls()))

    months = fit.effects.filter(factor="period")["date"].dt.month()
    assert months.to_list() == [1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12]
    assert fit.info["cells_empty"].item() == (8 if rows_remain else 0)
    assert "no effect: 1, first 2019-06-01" in fit.info["warnings"].item()


def test_max_age_applies_before_the_window():
    fit = apc.intrinsic(planted(12, 12, triangle=True), max_age=3)
    assert bounds(fit) == (0, 3, 3, 11)
    assert effect(fit, "age", "level").tolist() == [0, 1, 2, 3]


def test_null_values_and_zero_weights_are_left_out_and_counted():
    table = planted()
    table[13, "value"] = table[13, "weight"] = table[40, "value"] = None
    table[55, "weight"] = 0
    fit = apc.intrinsic(table, weight="weight", window="all")
    without = apc.intrinsic(
        table.drop_nulls().filter(pl.col("weight") > 0), weight="weight", window="all"
    )

    counts = fit.info.select("cells_used", "cells_left_out", "cells_empty").row(0)
    assert counts == (93, 3, 3)
    assert fit.effects.equals(without.effects)
