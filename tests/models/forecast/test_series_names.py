"""What a macro series' name says of it."""

import numpy as np
import polars as pl
import pytest

from support.synthetic.run_offs import day
from vintagelab.models.forecast.economy.series import read_macro

NAMES = {
    "up": [
        *("Unemployment rate", "CPI inflation rate", "3-month Treasury rate"),
        *("5-year Treasury yield", "10-year Treasury yield", "BBB corporate yield"),
        *("Mortgage rate", "Prime rate", "Market Volatility Index (Level)"),
        *("UNRATE", "FEDFUNDS", "TB3MS", "GS10", "BAA10YM", "MORTGAGE30US", "CPIAUCSL"),
        *("DRALACBS", "DRSFRMACBS", "CORCCACBS"),
    ],
    "down": [
        *("Real GDP growth", "Nominal GDP growth", "Real disposable income growth"),
        "Nominal disposable income growth",
        "Dow Jones Total Stock Market Index (Level)",
        *("GDPC1", "INDPRO", "PAYEMS", "HOUST", "DPIC96", "PCECC96", "DPCERA3M086SBEA"),
        *("DRIWCIL", "house price inflation", "house_price_growth"),
    ],
    "collateral": [
        "House Price Index (Level)",
        "Commercial Real Estate Price Index (Level)",
        *("USSTHPI", "CSUSHPINSA"),
    ],
    # More credit may be a boom or a burden. RPI is income at FRED, and British prices.
    "from the data": ["BUSLOANS", "REALLN", "NONREVSL", "TOTALSLx", "RPI"],
}


@pytest.mark.parametrize("kind", NAMES)
def test_the_federal_reserves_headings_and_freds_codes(kind):
    history = pl.DataFrame(
        {"period": [day(month) for month in range(-11, 1)]}
        | dict.fromkeys(NAMES[kind], np.linspace(5, 6, 12))
    )
    found = {}
    for one in read_macro(history, NAMES[kind], [], {}, 1, 2020 * 12 + 11):
        way = {1: "up", -1: "down"}[one.sign] if one.is_sign_known else "from the data"
        found[one.name] = way, one.is_collateral
    way = "down" if kind == "collateral" else kind
    assert found == dict.fromkeys(NAMES[kind], (way, kind == "collateral"))
