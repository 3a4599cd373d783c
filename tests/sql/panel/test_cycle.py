import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

from vintagelab.pipelines.errors import ConfigError, DataError


def with_series(book, values, months=3, **panel):
    rows = [
        {"period": f"{1900 + n * months // 12}-{n * months % 12 + 1:02}-01", "gdp": v}
        for n, v in enumerate(values)
    ]
    book.sections["panel"] = {"cycle_series": "gdp", **panel}
    return book.source("macro", "macro", rows)


def test_the_measures_agree_with_statsmodels_and_numpy(book):
    # Monthly, with a last quarter that is two months short.
    monthly = 100 * np.exp(np.random.default_rng(1).normal(0.002, 0.01, 121).cumsum())
    with_series(book, monthly, months=1, cycle="one_sided", cycle_lag=2).build()
    cycle = pd.DataFrame(book.records("from marts.cycle order by period"))
    level = 100 * np.log(monthly[:120].reshape(40, 3).mean(axis=1))
    line = np.polyval(np.polyfit(range(40), level, 1), range(40))
    as_it_stood = [np.nan] * 2 + [hpfilter(level[:n])[0][-1] for n in range(3, 41)]
    assert_allclose(cycle.hp_gap, hpfilter(level)[0], atol=1e-8)
    assert_allclose(cycle.linear_gap, level - line, atol=1e-9)
    assert_allclose(cycle.growth, np.diff(level, prepend=np.nan), atol=1e-9)
    assert_allclose(cycle.gap, as_it_stood, atol=1e-8)
    lagged = book.column("select gap_lag from slices.output_gaps order by period")
    assert_allclose(lagged[4:], as_it_stood[2:], atol=1e-8)


def test_the_trend_agrees_with_mfilter(book, reference_data):
    folder = reference_data / "cases" / "hp_filter_us"
    fit = json.loads((folder / "expected.json").read_text())["fits"][0]
    data = pd.read_csv(folder / "data.csv")
    level = data.value[data.series == fit["series"]].to_numpy()
    with_series(book, np.exp(level / 100), smoothing=fit["lambda"]).build()
    gap = book.column("select gap from marts.cycle order by period")
    assert_allclose(level - gap, fit["trend"], rtol=1e-9)


@pytest.mark.parametrize(
    ("values", "panel", "error", "words"),
    [
        ([1, 2, "", 4, 5], {}, DataError, "lacks all or part of 1900 Q3"),
        ([1, 2, -1, 4], {}, DataError, 'is -1 in 1900 Q3.*cycle = "given"'),
        ([1, 2, 3], {"cycle_series": "gpd"}, ConfigError, "no macro source.*gdp"),
        ([1, 2, 3], {"cycle_from": "2001-01-01"}, DataError, "fewer than 3"),
        ([1], {"recessions": [["2009-01-01", "2008-01-01"]]}, ConfigError, "earlier"),
    ],
)
def test_a_series_that_cannot_give_a_cycle_is_named(book, values, panel, error, words):
    with pytest.raises(error, match=words):
        with_series(book, values, **panel).build()


LEVEL = [100, 110, 121, 133.1]


@pytest.mark.parametrize(
    ("series", "quarters"),
    [
        ({"activity": LEVEL}, 4),
        ({"GDPC1": LEVEL, "gdp_growth": [1, 2, 3, 4], "jobless": [5, 6, 7, 8]}, 4),
        ({"real_gdp": LEVEL, "nominal_gdp": LEVEL}, 0),
        ({"gdp": [1, 2, -1, 4]}, 0),
        ({"gdp": [1, 2, "", 4]}, 0),
    ],
)
def test_an_unnamed_series_is_taken_only_if_it_is_plain_and_fit(book, series, quarters):
    rows = [
        {"period": f"2020Q{n + 1}"} | {name: each[n] for name, each in series.items()}
        for n in range(4)
    ]
    book.source("macro", "macro", rows).build()
    assert book.column("select value from marts.cycle order by period") == (
        pytest.approx(LEVEL[:quarters])
    )


def test_real_gdp_needs_no_setting(book, reference_data):
    path = reference_data / "lenders" / "us_real_gdp.csv"
    book.source("gdp", "macro", path=str(path)).build()
    gap = book.column("select gap from marts.cycle order by period")
    level = 100 * np.log(pd.read_csv(path).real_gdp)
    assert_allclose(gap, hpfilter(level)[0], atol=1e-7)


def test_a_default_series_does_not_stop_the_refresh_of_a_tiny_panel(book):
    rows = [f"{name},2020Q{n},0.0{n}" for name in "AB" for n in (2, 3)]
    book.source("r", "lender_panel", "\n".join(["lender,period,default_rate", *rows]))
    book.source("macro", "macro", "period,gdp\n2020Q1,1\n2020Q2,3\n2020Q3,2").refresh()
    assert book.value("select count(gap_lag) from marts.default_rate_panel") == 4
