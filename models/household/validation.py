"""Simulated series against those that lenders reported."""

from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.errors import check_choice
from vintagelab.models.household.inputs.columns import check_unique
from vintagelab.models.household.settings import Settings
from vintagelab.models.household.tables import VALIDATION
from vintagelab.models.shared.arrays import Floats

_KEY = ["portfolio", "period"]


def is_flat(rates: Floats) -> Any:
    """Whether each row moves by no more than rounding does."""
    return np.ptp(rates, axis=-1) < 1e-12


def check_observed(observed: pl.DataFrame, portfolios: list[str]) -> None:
    check_unique("observed", observed, _KEY)
    for name in observed["portfolio"].unique().sort():
        check_choice("simulated portfolio", name, portfolios)


def with_observed(
    series: pl.DataFrame, observed: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Beside each result, what was observed over the quarters of its horizon."""
    quarters = settings.horizon
    divisor = quarters if settings.observed_as == "mean" else 1
    trailing = (
        observed.sort(_KEY)
        .rolling("period", period=f"{quarters}q", group_by="portfolio")
        .agg(
            pl.when(pl.col(name).count() == quarters)
            .then(pl.col(name).sum() / divisor)
            .alias(f"observed_{name}")
            for name in ("npl", "enpl")
        )
    )
    return series.join(trailing, on=_KEY, how="left", maintain_order="left")


def validate(series: pl.DataFrame, horizon: int) -> pl.DataFrame:
    rows = [
        {"portfolio": pairs["portfolio"][0], "measure": name}
        | _compare(
            pairs[name].to_numpy(), pairs[f"observed_{name}"].to_numpy(), horizon
        )
        for name in ("npl", "enpl")
        for pairs in series.drop_nulls(f"observed_{name}").partition_by("portfolio")
        if pairs.height > 2
    ]
    return VALIDATION.from_rows(rows)


def _compare(simulated: Floats, observed: Floats, horizon: int) -> dict[str, object]:
    from statsmodels.regression.linear_model import OLS

    row: dict[str, object] = {
        "periods": len(simulated),
        "mean_gap": (simulated - observed).mean(),
        "simulated_sd": simulated.std(ddof=1),
        "observed_sd": observed.std(ddof=1),
    }
    slopes = ("alpha", "theta", "std_error", "hac_std_error", "correlation")
    if is_flat(simulated) or is_flat(observed):
        return row
    model = OLS(simulated, np.column_stack([np.ones(len(observed)), observed]))
    fit = model.fit(cov_type="HC1")
    lags = {"maxlags": min(horizon, len(observed)) - 1}
    hac = model.fit(cov_type="HAC", cov_kwds=lags)
    correlation = np.corrcoef(simulated, observed)[0, 1]
    values = (*fit.params, fit.bse[1], hac.bse[1], correlation)
    return row | dict(zip(slopes, values, strict=True))
