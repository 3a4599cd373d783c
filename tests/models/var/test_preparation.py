from datetime import date

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

from support.synthetic.economies import COMPONENT, economy, long, months, quick_fit

WIDE = economy()


def values(fit, name):
    return fit.series.filter(series=name)["value"].to_numpy()


def span(fit):
    return fit.info.select("first_period", "last_period").row(0)


def quarterly_book(monthly):
    book = long(economy(40, seed=1).with_columns(period=pl.Series(months(40, 3))))
    macro = monthly.filter(pl.col("series") != COMPONENT)
    return pl.concat([macro, book.filter(series=COMPONENT)])


def test_every_shape_of_frame_gives_the_same_fit():
    ignored = pl.DataFrame({"period": [None], "series": "other", "value": np.inf})
    frames = [
        WIDE.reverse().to_pandas(),
        WIDE.cast({"period": pl.String}).to_arrow().to_reader(),
        WIDE.with_columns(pl.col("period").dt.month_end(), note=pl.lit("x")).to_arrow(),
        pl.concat([long(WIDE), ignored]).sample(fraction=1, shuffle=True, seed=0),
    ]
    expected = quick_fit(WIDE)
    for frame in frames:
        fit = quick_fit(frame)
        assert_frame_equal(fit.responses, expected.responses)
        assert_frame_equal(fit.history, expected.history)


@pytest.mark.parametrize("last_days", [False, True])
def test_months_are_averaged_to_whole_quarters(last_days):
    frame = quarterly_book(long(WIDE[1:-1]))
    if last_days:
        months_on = (
            pl.when(series=COMPONENT).then(pl.lit("2mo")).otherwise(pl.lit("0d"))
        )
        frame = frame.with_columns(
            pl.col("period").dt.offset_by(months_on).dt.month_end()
        )
    fit = quick_fit(frame)
    assert span(fit) == (date(2000, 4, 1), date(2009, 7, 1))
    assert fit.info["months_per_period"].item() == 3
    means = WIDE["activity"].to_numpy().reshape(40, 3).mean(axis=1)
    assert_allclose(values(fit, "activity"), means[1:-1])
    assert "leaves out 2 of 40 periods" in fit.info["warnings"].item()


@pytest.mark.parametrize(("min_cells", "lost"), [(None, 7), (1, 0), (20, 19)])
def test_thin_edges_of_a_component_are_left_out(min_cells, lost):
    # As the vintages of a rectangle 24 ages high, with one thin level inside.
    cells = np.minimum(np.minimum(np.arange(1, 121), np.arange(120, 0, -1)), 24)
    cells[60] = 1
    frame = long(WIDE).with_columns(cells=pl.Series([None] * 240 + cells.tolist()))
    fit = quick_fit(frame, min_cells=min_cells)
    assert span(fit) == (WIDE["period"][lost], WIDE["period"][-1 - lost])
    assert_allclose(values(fit, COMPONENT), WIDE[COMPONENT][lost : 120 - lost])


def test_a_quarter_with_no_lending_is_filled_by_a_straight_line():
    is_idle = pl.int_range(120).is_between(60, 62)
    fit = quick_fit(WIDE.with_columns(pl.when(~is_idle).then(COMPONENT)))
    expected = WIDE[COMPONENT].to_numpy().copy()
    expected[59:64] = np.linspace(expected[59], expected[63], 5)
    assert_allclose(values(fit, COMPONENT), expected)
    filled = fit.series.filter("is_filled").select("series", "period").rows()
    assert filled == [(COMPONENT, day) for day in months(63)[60:]]
    assert "no value for 2005-01 and 2 more" in fit.info["warnings"].item()
    *_, chart = fit._plots()["series"]
    assert [row["value"] for row in chart.rows] == pytest.approx(expected)
    assert "filled in" in chart.caption


def test_start_and_end_keep_clear_of_gaps():
    frame = WIDE.filter(~pl.col("period").is_in([date(2001, 5, 1), date(2009, 1, 1)]))
    fit = quick_fit(frame, start=date(2001, 6, 1), end=date(2008, 12, 31))
    assert span(fit) == (date(2001, 6, 1), date(2008, 12, 1))


def test_integer_periods_have_levels_and_no_dates():
    fit = quick_fit(WIDE.with_columns(period=pl.int_range(120) * 5), start=10)
    assert span(fit) == (None, None)
    assert fit.history["period"].unique().to_list() == list(range(20, 600, 5))


def test_deflating_comes_before_the_logarithm():
    prices = 1.01 ** np.arange(120)
    frame = WIDE.with_columns(pl.col("activity") * prices, cpi=prices)
    fit = quick_fit(frame, deflate={"activity": "cpi"}, log=["activity"])
    assert_allclose(values(fit, "activity"), np.log(WIDE["activity"]))
    assert fit.series.select("series", "preparation").unique().sort(
        "series"
    ).rows() == [
        ("activity", "deflated by cpi, log"),
        ("npl", None),
        ("unemployment", None),
    ]


def test_seasonal_adjustment_takes_out_a_planted_season():
    season = 20 * np.sin(np.arange(120) * np.pi / 6)
    frame = WIDE.with_columns(pl.col("activity") + season)
    adjusted = values(quick_fit(frame, seasonal=["activity"]), "activity")
    assert np.std(adjusted - WIDE["activity"].to_numpy()) < 0.1 * season.std()
