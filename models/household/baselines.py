"""Whether the simulation tracks an observed series better than something simpler."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from vintagelab.models.household.measures import MEASURES
from vintagelab.models.household.tables import BASELINES, LAST_VALUE, LINE, MODEL
from vintagelab.models.household.validation import is_flat
from vintagelab.models.shared.arrays import Floats, Ints


def compare(runs: Mapping[str, pl.DataFrame], horizon: int) -> pl.DataFrame:
    """`runs` holds the series of the model, and of each simpler one."""
    return BASELINES.from_rows(
        [
            {"portfolio": pairs["portfolio"][0], "measure": measure} | row
            for measure in MEASURES
            for pairs in _side_by_side(runs, measure).partition_by("portfolio")
            if pairs.height > 2
            for row in contest(
                pairs["quarter"].to_numpy(),
                pairs["observed"].to_numpy(),
                {name: pairs[name].to_numpy() for name in runs},
                horizon,
            )
        ]
    )


def contest(
    quarters: Ints, observed: Floats, simulated: Mapping[str, Floats], horizon: int
) -> Iterator[dict[str, object]]:
    """A row for each predictor. The later half is predicted, a horizon ahead."""
    # How many results ended before each one's horizon began. Later ones overlap it.
    known = np.searchsorted(quarters, quarters - horizon, side="right")
    tested = np.arange(len(observed) // 2, len(observed))
    tested = tested[known[tested] >= max(horizon, 3)]

    def rescaled(values: Floats, may_fall: bool = False) -> Floats:
        fits = ((_line(values, observed, known[t], may_fall), t) for t in tested)
        return np.array([fit[t] for fit, t in fits])

    predictions = {name: rescaled(values) for name, values in simulated.items()}
    predictions[LINE] = rescaled(quarters.astype(float), may_fall=True)
    predictions[LAST_VALUE] = observed[known[tested] - 1]
    correlations = {name: _correlation(v, observed) for name, v in simulated.items()}
    correlations[LINE] = abs(_correlation(quarters.astype(float), observed))
    has_past = known > 0
    past = observed[known[has_past] - 1]
    correlations[LAST_VALUE] = _correlation(past, observed[has_past])

    losses = {name: (p - observed[tested]) ** 2 for name, p in predictions.items()}
    for name, loss in losses.items():
        row = {"predictor": name, "correlation": correlations[name]}
        row["tested_periods"] = len(tested)
        if len(tested):
            row["rmse"] = np.sqrt(loss.mean())
        if name != MODEL:
            row |= _verdict(loss - losses[MODEL], horizon)
        yield row


def _side_by_side(runs: Mapping[str, pl.DataFrame], measure: str) -> pl.DataFrame:
    key, period = ["level", "portfolio", "period"], pl.col("period").dt
    rows = runs[MODEL].select(
        *key,
        quarter=4 * period.year() + period.quarter(),
        observed=f"observed_{measure}",
    )
    for name, series in runs.items():
        rows = rows.join(series.select(*key, pl.col(measure).alias(name)), on=key)
    return rows.drop_nulls().sort("portfolio", "period")


def _line(values: Floats, observed: Floats, count: int, may_fall: bool) -> Floats:
    """Every value on the observed scale, by least squares on the first `count`."""
    x, y = values[:count], observed[:count]
    slope = 0.0 if is_flat(x) else np.cov(x, y)[0, 1] / x.var(ddof=1)
    # A simulation that moves the wrong way must not win by being turned over.
    slope = slope if may_fall else max(slope, 0.0)
    return np.asarray(y.mean() + slope * (values - x.mean()))


def _correlation(values: Floats, observed: Floats) -> float:
    if len(values) < 3 or is_flat(values) or is_flat(observed):
        return np.nan
    return float(np.corrcoef(values, observed)[0, 1])


def _verdict(gains: Floats, horizon: int) -> dict[str, object]:
    """Diebold and Mariano's test, on the means of blocks a horizon or more long.

    Misses persist, so a series holds only a few independent ones. Student's t on the
    blocks allows for that.
    """
    from scipy.stats import ttest_1samp

    blocks = len(gains) // horizon
    # Misses are squared, so those of mere rounding differ by far less than this.
    if blocks < 3 or np.ptp(gains) < 1e-20:
        return {"verdict": "cannot tell"}
    test = ttest_1samp([block.mean() for block in np.array_split(gains, blocks)], 0)
    winner = "model is better" if test.statistic > 0 else "model is worse"
    verdict = winner if test.pvalue < 0.1 else "cannot tell"
    return {"p_value": test.pvalue, "verdict": verdict}
