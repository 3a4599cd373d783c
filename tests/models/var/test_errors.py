from datetime import date

import polars as pl
import pytest

from support.synthetic.economies import COMPONENT, economy, long, months, quick_fit
from vintagelab.models.errors import ModelError, NotEnoughData

WIDE = economy()
LONG = long(WIDE)
PERIOD, ACTIVITY = pl.col("period"), pl.col("activity")
IS_MAY = PERIOD.eq(date(2003, 5, 1))
IS_BOOK = pl.col("series") == COMPONENT
IS_QUARTER = PERIOD.is_in(months(40, 3))


def in_may(value):
    return WIDE.with_columns(activity=pl.when(IS_MAY).then(value).otherwise(ACTIVITY))


@pytest.mark.parametrize(
    ("frame", "settings", "message"),
    [
        (LONG.clear(), {}, "no rows"),
        (WIDE[:1], {}, "Too few periods: 'activity' has a value in 1"),
        (WIDE[:18], {}, "Too few periods: the series share 18, .* takes 19"),
        (WIDE, {"lags": 30}, r"VAR\(30\) of 3 series takes 135"),
        (WIDE, {"test_lags": 61}, "120 allow 60"),
        (WIDE[:30], {"seasonal": ["npl"]}, "30, and it takes 36"),
        (WIDE, {"start": date(2030, 1, 1)}, "no period in common"),
        (WIDE.with_columns(npl=0.0), {}, "'npl' is constant"),
        (WIDE.with_columns(npl=pl.int_range(120) / 7), {}, "'npl' is a straight line"),
        (LONG.with_columns(cells=3), {"min_cells": 4}, "the most is 3"),
    ],
)
def test_too_little_data(frame, settings, message):
    with pytest.raises(NotEnoughData, match=message):
        quick_fit(frame, **settings)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (in_may(None), "'activity' has a gap: no value for 2003-05"),
        (in_may(float("nan")), "'activity' has a gap: no value for 2003-05"),
        (in_may(float("inf")), "'activity' is infinite at 2003-05-01"),
        (
            LONG.filter(~(IS_BOOK & PERIOD.dt.year().is_in([2003, 2004]))),
            "'npl' has a gap: no value for 2003-01 and 23 more, and at most 15%",
        ),
        (
            LONG.filter(pl.when(IS_BOOK).then(IS_QUARTER).otherwise(~IS_MAY)),
            "'activity' has a gap: no value for 2003-05",
        ),
        (LONG.filter(IS_BOOK | IS_QUARTER), "'activity' steps by 3 months"),
        (
            LONG.filter((PERIOD.dt.month() + IS_BOOK) % 3 == 0),
            "'activity' and 'npl' are out of step",
        ),
        (pl.concat([WIDE, WIDE[:1]]), "several values for 2000-01-01"),
        (WIDE.with_columns(PERIOD.dt.offset_by("14d")), "is dated 2000-01-15"),
        (WIDE.with_columns(pl.when(~IS_MAY).then(PERIOD)), "has no 'period'"),
        (WIDE.with_columns(period=0.5), "dates or whole numbers"),
        (WIDE.with_columns(period=pl.lit("soon")), "'soon', which is not a period"),
        (WIDE.cast({"npl": pl.String}), "'npl' must hold numbers"),
        (WIDE.with_columns(npl=3 - 2 * ACTIVITY), "series: 'activity', 'npl'. One"),
        (WIDE.with_columns(npl=ACTIVITY.shift()), "series: 'activity', 'npl'. One"),
        (WIDE.with_columns(npl=pl.int_range(120) // 119), "'npl'"),
    ],
)
def test_bad_data(frame, message):
    with pytest.raises(ModelError, match=message) as caught:
        quick_fit(frame)
    assert not isinstance(caught.value, NotEnoughData)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"draws": 100, "level": 0.99}, "Too few draws .* 0.99: 100, .* at least 200"),
        ({"level": 90}, "between 0 and 1"),
        ({"lags": 0}, "lags must be a whole number from 1 up"),
        ({"horizon": -1}, "horizon must be a whole number from 0 up"),
        ({"macro": []}, "macro is empty"),
        ({"macro": "activity"}, "must be a list"),
        ({"macro": ["activty"]}, "Did you mean 'activity'"),
        ({"macro": ["npl"]}, "more than once"),
        ({"macro": ["baseline"]}, "Rename"),
        ({"log": ["credit"]}, "no fitted series 'credit'"),
        ({"deflate": {"activity": "cpi"}}, "no series 'cpi'"),
        ({"start": 5}, "start must be a date"),
        ({"test_trend": "t"}, "no test_trend 't'"),
    ],
)
def test_bad_arguments(settings, message):
    with pytest.raises(ModelError, match=message):
        quick_fit(LONG, **settings)


@pytest.mark.parametrize(
    "settings", [{"log": ["activity"]}, {"deflate": {"unemployment": "activity"}}]
)
def test_logs_and_prices_must_be_positive(settings):
    with pytest.raises(ModelError, match="'activity' is -1 at 2003-05"):
        quick_fit(in_may(-1), **settings)


def test_integer_periods_have_no_seasons():
    with pytest.raises(ModelError, match="no seasons"):
        quick_fit(WIDE.with_columns(period=pl.int_range(120)), seasonal=["npl"])


def test_the_shortest_sample_is_fitted_with_a_warning():
    fit = quick_fit(WIDE[:24], lags=2)
    assert "The sample is short: 21 periods for 7" in fit.info["warnings"].item()
    assert quick_fit(WIDE[:19], lags=None, draws=1000).selection.height == 1


def test_one_draw_beyond_each_end_is_the_least_and_gets_a_warning():
    assert "depend on the seed" in quick_fit(WIDE, draws=20).info["warnings"].item()
    with pytest.raises(ModelError, match=r"Too few draws .* at least 20\."):
        quick_fit(WIDE, draws=19)


def test_none_stands_for_no_components():
    fit, other = (quick_fit(WIDE, components=none) for none in (None, []))
    assert fit.responses.equals(other.responses)
