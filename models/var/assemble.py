"""From arrays to tidy frames."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.results import numbered
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.periods import first_day
from vintagelab.models.var import tables
from vintagelab.models.var.checks.verdicts import Outcome
from vintagelab.models.var.inputs.prepare import Preparation
from vintagelab.models.var.inputs.sample import Sample
from vintagelab.models.var.system import System, contributions, standard_errors

BASELINE = "baseline"


def series(sample: Sample, how: Preparation) -> pl.DataFrame:
    about = pl.DataFrame(
        {
            "series": sample.names,
            "ordering": range(1, len(sample.names) + 1),
            "is_component": [name in sample.components for name in sample.names],
            "preparation": [", ".join(how.steps(n)) or None for n in sample.names],
        }
    )
    is_filled = [
        np.isin(sample.periods, sample.filled.get(n, ())) for n in sample.names
    ]
    rows = _tidy(
        [about, _calendar(sample)], value=sample.levels.T, is_filled=np.array(is_filled)
    )
    return numbered(tables.SERIES.frame(rows), "period")


def coefficients(sample: Sample, system: System, data: Floats) -> pl.DataFrame:
    terms = [(name, lag) for lag in range(system.lags, 0, -1) for name in sample.names]
    regressors = pl.DataFrame(
        [*terms, ("intercept", None)], schema=["regressor", "lag"], orient="row"
    )
    order = regressors.with_row_index().sort("lag", "index")["index"].to_numpy()
    rows = _tidy(
        [{"equation": sample.names}, regressors[order]],
        estimate=np.vstack([system.slopes, system.intercept])[order].T,
        std_error=standard_errors(system, data)[order].T,
    )
    return tables.COEFFICIENTS.frame(rows.fill_nan(None))


def responses(
    sample: Sample, estimates: Floats, band: Floats, cumulative_band: Floats
) -> pl.DataFrame:
    rows = _by_shock(
        sample,
        estimate=estimates,
        lower=band[0],
        upper=band[1],
        cumulative=estimates.cumsum(axis=1),
        cumulative_lower=cumulative_band[0],
        cumulative_upper=cumulative_band[1],
    )
    return tables.RESPONSES.frame(rows)


def variance(sample: Sample, estimates: Floats) -> pl.DataFrame:
    def shares(paths: Floats) -> Floats:
        squares = (paths**2).cumsum(axis=1)
        return np.asarray(squares / squares.sum(axis=0))

    rows = _by_shock(
        sample,
        share=shares(estimates),
        cumulative_share=shares(estimates.cumsum(axis=1)),
    )
    return tables.VARIANCE.frame(rows)


def history(
    sample: Sample, system: System, data: Floats, difference: bool
) -> pl.DataFrame:
    parts = contributions(system, data)
    axes: list[Any] = [
        {"response": sample.names},
        _calendar(sample).tail(system.observations),
        {"shock": [*sample.names, BASELINE]},
    ]
    contribution = parts.cumsum(axis=1) if difference else parts
    rows = _tidy(axes, contribution=contribution.T)
    return numbered(tables.HISTORY.frame(rows), "period")


def tests(outcomes: Iterable[Outcome]) -> pl.DataFrame:
    outcomes = list(outcomes)
    return tables.TESTS.frame(
        {name: [getattr(o, name) for o in outcomes] for name in tables.TESTS.columns}
    )


def span(sample: Sample) -> dict[str, object]:
    """The columns of `info` that describe the sample."""
    calendar = _calendar(sample)
    ends = {"first": calendar.row(0, named=True), "last": calendar.row(-1, named=True)}
    return {
        **{f"{end}_{k}": v for end, row in ends.items() for k, v in row.items()},
        "months_per_period": sample.months_per_period,
        "periods": len(sample.periods),
    }


def _calendar(sample: Sample) -> pl.DataFrame:
    days = [first_day(period) if sample.is_dated else None for period in sample.periods]
    return pl.DataFrame({"period": days, "period_level": sample.periods})


def _by_shock(sample: Sample, **columns: Floats) -> pl.DataFrame:
    """Each array is by shock, horizon and response."""
    horizons = range(next(iter(columns.values())).shape[1])
    return _tidy(
        [{"shock": sample.names}, {"response": sample.names}, {"horizon": horizons}],
        **{name: array.mT for name, array in columns.items()},
    )


def _tidy(
    axes: Sequence[pl.DataFrame | Mapping[str, Sequence[object]]], **columns: Floats
) -> pl.DataFrame:
    """A row for each element of the arrays, labelled by its place on each axis."""
    labels = [pl.DataFrame(axis) for axis in axes]
    places = np.indices([len(axis) for axis in labels])
    return pl.DataFrame(
        [
            *(c for a, at in zip(labels, places, strict=True) for c in a[at.ravel()]),
            *(pl.Series(name, array.ravel()) for name, array in columns.items()),
        ]
    )
