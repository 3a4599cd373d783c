"""Complete a triangle of ever-default shares, for a book with no loan rows."""

from collections.abc import Iterator

import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.forecast import tables
from vintagelab.models.forecast.ladder import chain_ladder
from vintagelab.models.forecast.projection import backtest
from vintagelab.models.forecast.projection.intervals import HORIZON_MONTHS
from vintagelab.models.forecast.result import Curves
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arguments import check_counts
from vintagelab.models.shared.columns import check_numbers, month_numbers

# The measures that only grow, and what each is a share of.
_CUMULATIVE = {
    "ever_default_amount_share": "principal",
    "ever_default_loan_share": "loans",
}
# Below this, the chain ladder would multiply a few early defaults by more than 4.
_MIN_DEVELOPED = 0.25


def triangle(
    frame: Frame, level: float = 0.9, origins: int = 8, every_months: int = 6
) -> Curves:
    """Continue each vintage's ever-default share by the chain ladder, and back-test it.

    Args:
        frame: The rows of `marts.lexis`, whose measure must be an ever-default share.
        level: The share of outcomes that Mack's interval should hold.
        origins: From how many past dates to test it, at most.
        every_months: The time between them.

    Raises:
        NotEnoughData: There are fewer than two ages, or every value is 0.
        ModelError: The measure is not cumulative, or an argument or cell is not valid.
    """
    check_counts(0, origins=origins)
    check_counts(1, every_months=every_months)
    cells = _read(frame)
    ahead = _forecasts(cells, level)
    trials = _trials(cells, level, origins, every_months)
    scores = backtest.scores(
        trials.with_columns(mean="forecast", granted="size"), "method", "horizon_months"
    )
    info = {
        "period": cells["period"].max(),
        "measure": _CUMULATIVE[cells["measure"][0]],
        "method": "chain_ladder",
        "chosen_by": "given",
        "origins": trials["origin"].n_unique(),
        "level": level,
        "oldest_age": cells["age"].max(),
        "tail_months": 0,
        "assumptions": "\n".join(_assumptions(cells, ahead)),
    }
    return Curves(
        curves=tables.CURVES.frame(ahead.with_columns(chosen=True)),
        backtest=tables.BACKTEST.frame(scores.with_columns(chosen=True)),
        trials=tables.TRIALS.frame(trials),
        info=tables.INFO.frame([info]),
        observed=tables.OBSERVED.frame(cells.with_columns(observed="value")),
    )


def _read(frame: Frame) -> pl.DataFrame:
    cells = to_polars(frame, ["vintage", "period", "age", "value", "weight", "measure"])
    cells = cells.drop_nulls("value").sort("vintage", "age")
    if cells["age"].n_unique() < 2:
        raise NotEnoughData("A triangle needs two ages to be completed.")
    if (measure := cells["measure"][0]) not in _CUMULATIVE:
        raise ModelError(
            f"The triangle is of {measure}, which can fall, and a chain ladder needs "
            "cumulative defaults. If it holds those, set lexis_measure under [policy] "
            f"to {' or '.join(_CUMULATIVE)}."
        )
    for name in ("age", "value"):
        check_numbers(cells[name])
    if any(cells[name].dtype != pl.Date for name in ("vintage", "period")):
        raise ModelError("Columns 'vintage' and 'period' must hold dates.")
    if (cells["value"] > 1).any():
        raise ModelError("A share is above 100%. Check the `unit` of the source.")
    granted = pl.col("weight").cast(pl.Float64).drop_nulls().last().over("vintage")
    month = month_numbers(cells["period"])
    cells = cells.with_columns(
        granted=granted, month=month, months=month - month_numbers(cells["vintage"])
    )
    is_weighted = (cells["granted"].fill_null(0) > 0).all()
    return cells.with_columns(size="granted" if is_weighted else pl.lit(1.0))


def _forecasts(cells: pl.DataFrame, level: float) -> pl.DataFrame:
    """Factors are weighted by volume, so the shares go through it as amounts."""
    amounts = cells.with_columns(pl.col("value") * pl.col("size"))
    curves = chain_ladder(
        amounts, exposure="size", level=level, min_developed=_MIN_DEVELOPED
    ).curves
    last = cells.unique("vintage", keep="last").select(
        "vintage", "granted", "size", latest="value", seen="months"
    )
    return (
        curves.filter("is_forecast")
        .rename({"value": "forecast"})
        .join(last, "vintage")
        .join(cells.select("age", "months").unique("age"), "age")
        .with_columns(
            (pl.col("forecast", "lower", "upper") / pl.col("size")).clip(0, 1),
            method=pl.lit("chain_ladder"),
            period=pl.col("vintage").dt.offset_by(pl.format("{}mo", "months")),
            horizon_months=pl.col("months") - pl.col("seen"),
        )
        .sort("vintage", "age")
    )


def _trials(
    cells: pl.DataFrame, level: float, origins: int, every_months: int
) -> pl.DataFrame:
    """Forecasts from past dates, on what was known then, each with its `outcome`."""
    month = pl.col("month")
    dates = cells.filter(
        month >= month.min() + backtest.MIN_MONTHS,
        month <= month.max() - HORIZON_MONTHS[0],
        (month.max() - month) % every_months == 0,
    )["period"]
    outcomes = cells.select("vintage", "age", outcome="value")
    parts = [tables.TRIALS.frame().with_columns(size=pl.lit(None, pl.Float64))]
    for origin in dates.unique().sort().tail(origins):
        try:
            ahead = _forecasts(cells.filter(pl.col("period") <= origin), level)
        except NotEnoughData:
            continue
        scored = ahead.filter(pl.col("horizon_months").is_in(HORIZON_MONTHS))
        scored = scored.join(outcomes, ["vintage", "age"]).with_columns(origin=origin)
        parts.append(scored.select(parts[0].columns).cast(parts[0].schema))
    return pl.concat(parts).sort("origin", "vintage", "age")


def _assumptions(cells: pl.DataFrame, ahead: pl.DataFrame) -> Iterator[str]:
    oldest = cells.select(pl.max("months")).item()
    yield f"No default is counted past {oldest} months, the oldest age seen."
    yield (
        "Every vintage is taken to grow as the older ones did, whatever its terms or "
        f"the economy. One that has yet to show {_MIN_DEVELOPED:.0%} of its defaults "
        "adds those of the average vintage, by Bornhuetter-Ferguson."
    )
    yield "Intervals allow for no change in lending or the economy, so are too narrow."
    if not (cells["size"] == cells["granted"]).fill_null(False).all():
        yield "Not every vintage has a weight, so all are taken to be of one size."
    if ahead["lower"].has_nulls():
        yield (
            "There is no interval for such a vintage, nor from an age at which a share "
            "of 0 was seen to grow."
        )
