"""A triangle of shares, completed and back-tested, against arithmetic."""

from datetime import date

import polars as pl
import pytest

from support.intervals import final_forecasts
from support.synthetic.vintage_tables import story_triangle
from vintagelab.models import forecast
from vintagelab.models.errors import ModelError

SHARES = [[0.01, 0.02, 0.03], [0.02, 0.05], [0.03]]


def lexis(rows, weights, months=1, step=1, measure="ever_default_amount_share"):
    def day(periods):
        year, month = divmod(periods * months, 12)
        return date(2020 + year, month + 1, 1)

    return pl.DataFrame(
        {
            "vintage": day(vintage),
            "period": day(vintage + step * age),
            "age": step * age,
            "value": value,
            "weight": weight,
            "measure": measure,
        }
        for vintage, (row, weight) in enumerate(zip(rows, weights, strict=True))
        for age, value in enumerate(row, 1)
    )


def test_factors_are_weighted_by_what_was_granted():
    curves = forecast.triangle(lexis(SHARES, [100, 300, 50], months=3)).curves
    first, second = (2 + 15) / (1 + 6), 3 / 2
    assert curves["forecast"].to_list() == pytest.approx(
        [0.05 * second, 0.03 * first, 0.03 * first * second]
    )
    assert curves.select("period", "horizon_months", "granted", "latest").rows() == [
        (date(2021, 1, 1), 3, 300, 0.05),
        (date(2021, 1, 1), 3, 50, 0.03),
        (date(2021, 4, 1), 6, 50, 0.03),
    ]


def test_a_missing_weight_makes_all_vintages_one_size():
    fit = forecast.triangle(lexis(SHARES, [100, None, 50]))
    assert fit.curves["forecast"][1] == pytest.approx(0.03 * (2 + 5) / (1 + 2))
    assert "of one size" in fit.summary()


def test_a_young_vintage_adds_the_average_vintages_defaults():
    # Age 1 shows a tenth of the end. So 10 + 3 defaults came from 100 + 100 / 10 lent.
    fit = forecast.triangle(lexis([[0.01, 0.1], [0.03]], [100, 100]))
    assert fit.curves["forecast"].to_list() == pytest.approx([0.03 + 0.9 * 13 / 110])


def test_no_more_defaults_than_was_granted():
    fit = forecast.triangle(lexis([[0.3, 0.9], [0.5]], [1, 1]))
    assert fit.curves["forecast"].to_list() == [1]


def test_the_back_test_does_not_see_a_later_shock():
    # Every vintage adds a point a quarter, and in the last quarter 5 more.
    rows = [[0.1 + 0.01 * age for age in range(1, 9 - vintage)] for vintage in range(8)]
    rows = [[*row[:-1], row[-1] + 0.05] for row in rows]
    frame = lexis(rows, [100] * 8, months=3)
    fit = forecast.triangle(frame, origins=1, every_months=3)
    (score,) = fit.backtest.to_dicts()
    assert (score["horizon_months"], score["forecasts"]) == (3, 6)
    assert score["bias"] == pytest.approx(-0.05)
    (chart,) = fit._plots()["backtest"]
    assert chart.spec["encoding"]["color"]["scale"]["domain"] == ["Chain ladder"]


def test_with_no_chance_and_no_record_an_interval_is_the_prior_alone():
    # All vintages are alike. The last has 0.1 to come, so its deviation is 0.04.
    rows = [[0.1, 0.2], [0.1, 0.2], [0.1]]
    (row,) = forecast.triangle(lexis(rows, [100] * 3)).curves.to_dicts()
    assert row["upper"] - row["lower"] == pytest.approx(2 * 1.644854 * 0.04)


def test_intervals_hold_through_a_crisis_and_use_no_later_outcome():
    books = [story_triangle("crisis", seed) for seed in range(0, 24, 6)]
    scored = pl.concat(final_forecasts(*book) for book in books)
    assert not scored["lower"].has_nulls()
    assert scored["is_held"].mean() >= 0.8

    table, origin = books[0]
    then = forecast.triangle(table.filter(pl.col("period") <= origin)).curves
    tried = forecast.triangle(table, origins=12).trials.filter(origin=origin)
    both = tried.join(then, ["vintage", "age"])
    assert both.height == tried.height > 0
    assert both["upper"].to_list() == pytest.approx(both["upper_right"].to_list())


def test_yearly_columns_leave_vintages_monthly():
    (_, chart) = forecast.triangle(lexis(SHARES, [1] * 3, step=12))._plots()["curves"]
    assert chart.title == "Granted in February 2020"


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (lexis(SHARES, [1] * 3, measure="npl_ratio"), "set lexis_measure"),
        (lexis([[1.0, 2.0], [1.0]], [1, 1]), "above 100%"),
    ],
)
def test_what_is_no_cumulative_share_is_refused(frame, message):
    with pytest.raises(ModelError, match=message):
        forecast.triangle(frame)
