"""The chain ladder, against the chainladder package and against arithmetic."""

import json
from pathlib import Path

import polars as pl
import pytest

from vintagelab.models import forecast
from vintagelab.models.errors import ModelError

REFERENCE = json.loads((Path(__file__).parent / "chainladder.json").read_text())


def long(rows):
    return pl.DataFrame(
        {"vintage": 2001 + index, "age": 12 * (age + 1), "value": value}
        for index, row in enumerate(rows)
        for age, value in enumerate(row)
    )


@pytest.mark.parametrize("rule", ["log-linear", "mack"])
@pytest.mark.parametrize("name", ["raa", "genins"])
def test_matches_the_chainladder_package(name, rule):
    expected = REFERENCE[name]
    fit = forecast.chain_ladder(long(expected["triangle"]).reverse(), last_sigma=rule)
    for found, key in (
        (fit.factors["factor"], "factors"),
        (fit.ultimates["ultimate"], "ultimates"),
        (fit.ultimates["std_error"], f"std_errors_{rule}"),
    ):
        assert found.to_list() == pytest.approx(expected[key], rel=1e-9)
    assert fit.curves["is_forecast"].sum() == 45
    assert fit.curves.select(pl.col("value").is_between("lower", "upper").all()).item()


def test_a_zero_is_a_value_and_a_null_is_a_gap():
    zero = forecast.chain_ladder(long([[2, 4], [0, 6], [3, 6], [1]]))
    assert zero.factors["factor"][0] == (4 + 6 + 6) / (2 + 0 + 3)
    # A 0 that grows has no place in Mack's model.
    assert zero.ultimates["std_error"][-1] is None
    gap = forecast.chain_ladder(long([[2, 4], [None, 6], [3, 6], [1]]))
    assert gap.factors["factor"][0] == (4 + 6) / (2 + 3)


def test_a_vintage_at_zero_gets_bornhuetter_ferguson():
    cells = long([[2, 8], [3, 12], [0]]).with_columns(
        size=pl.when(pl.col("vintage") == 2003).then(200).otherwise(100)
    )
    last = forecast.chain_ladder(cells, exposure="size").ultimates.row(-1, named=True)
    # A quarter develops by the first age, so 20 came from 100 + 100 + 200 / 4.
    assert last["ultimate"] == pytest.approx(200 * 20 / 250 * 3 / 4)
    assert (last["method"], last["std_error"]) == ("bornhuetter_ferguson", None)


def test_a_tail_is_stated():
    fit = forecast.chain_ladder(long([[2, 8], [3]]).to_pandas(), tail=1.5)
    assert fit.ultimates["ultimate"].to_list() == [12, 18]
    assert "tail factor of 1.5 is assumed" in fit.summary()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (long([[1, -2], [1]]), "negative or not finite, first at vintage 2001, age 24"),
        (pl.concat([long([[1, 2], [1]])] * 2), "duplicate cells"),
        (long([[0, 0], [0]]), "a value above 0"),
    ],
)
def test_errors(cells, message):
    with pytest.raises(ModelError, match=message):
        forecast.chain_ladder(cells)


def test_an_oldest_vintage_with_no_defaults_leaves_the_others_to_their_factors():
    fit = forecast.chain_ladder(long([[0, 0, 0], [1, 2], [3]]))
    assert fit.factors["factor"].to_list() == [2, None]
    assert fit.ultimates["ultimate"].to_list() == [0, 2, 3 * 2]
    assert fit.ultimates["std_error"].to_list() == [0, None, None]


def test_falling_values_never_take_a_vintage_below_zero():
    fit = forecast.chain_ladder(long([[10, 8, 6], [10, 8], [0]]))
    assert fit.ultimates["ultimate"].to_list() == [6, 8 * 6 / 8, 0]
