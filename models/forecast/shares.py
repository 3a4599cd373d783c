"""Complete a triangle of ever-default shares, for a book with no loan rows."""

from collections.abc import Iterator

import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.forecast import tables
from vintagelab.models.forecast.ladder import chain_ladder
from vintagelab.models.forecast.projection import backtest
from vintagelab.models.forecast.projection.intervals import HORIZON_MONTHS, check_level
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
# The relative error assumed before there is a record. It is above that of a book with
# loans, as a triangle shows neither terms nor balances. It was set on synthetic books.
PRIOR_ERROR = 0.4


def triangle(
    frame: Frame, level: float = 0.9, origins: int = 8, every_months: int = 6
) -> Curves:
    """Continue each vintage's ever-default share by the chain ladder, and back-test it.

    Args:
        frame: The rows of `marts.lexis`, whose measure must be an ever-default share.
        level: The share of outcomes that an interval should hold.
        origins: From how many past dates to test it, at most.
        every_months: The time between them.

    Raises:
        NotEnoughData: There are fewer than two ages, or every value is 0.
        ModelError: The measure is not cumulative, or an argument or cell is not valid.
    """
    check_level(level)
    check_counts(0, origins=origins)
    check_counts(1, every_months=every_months)
    cells = _read(frame)
    ahead = _forecasts(cells).with_columns(outcome=pl.lit(None, pl.Float64))
    past = list(_trials(cells, origins, every_months))
    record = pl.concat([ahead.clear(), *past])
    *tried, ahead = (_with_intervals(part, record, level) for part in [*past, ahead])
    trials = pl.concat([ahead.clear(), *tried])
    scores = backtest.scores(trials, "method", "horizon_months")
    ahead, trials = _published(ahead), _published(trials)
    info = {
        "period": cells["period"].max(),
        "measure": _CUMULATIVE[cells["measure"][0]],
        "method": "chain_ladder",
        "chosen_by": "given",
        "origins": trials["origin"].n_unique(),
        "level": level,
        "oldest_age": cells["age"].max(),
        "tail_months": 0,
        "assumptions": "\n".join(_assumptions(cells, trials)),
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
        weight=granted, month=month, months=month - month_numbers(cells["vintage"])
    )
    is_weighted = (cells["weight"].fill_null(0) > 0).all()
    return cells.with_columns(size="weight" if is_weighted else pl.lit(1.0))


def _forecasts(cells: pl.DataFrame) -> pl.DataFrame:
    """What is still to default, as `backtest.forecasts` has it, with months as periods.

    Factors are weighted by volume, so the shares go through the ladder as amounts.
    """
    amounts = cells.with_columns(pl.col("value") * pl.col("size"))
    curves = chain_ladder(amounts, exposure="size", min_developed=_MIN_DEVELOPED).curves
    last = amounts.unique("vintage", keep="last").select(
        "vintage", "weight", granted="size", latest="value", seen="months", at="month"
    )
    horizon = pl.col("months") - pl.col("seen")
    return (
        curves.filter("is_forecast")
        .join(last, "vintage")
        .join(cells.select("age", "months").unique("age"), "age")
        .select(
            *("vintage", "age", "months", "weight", "granted", "latest"),
            method=pl.lit("chain_ladder"),
            origin=cells["month"].max(),
            origin_date=cells["period"].max(),
            period=pl.col("at") + horizon,
            horizon_months=horizon,
            mean=pl.min_horizontal("value", "granted") - pl.col("latest"),
            owed=pl.col("granted") - pl.col("latest"),
            lump=pl.lit(_lump(amounts)),
            variance=pl.col("std_error") ** 2,
        )
        .with_columns(
            variance=pl.max_horizontal(
                "variance", pl.col("lump") * pl.col("mean").abs()
            )
        )
        .sort("vintage", "age")
    )


def _lump(amounts: pl.DataFrame) -> float:
    """The size of a default, from how far a vintage's steps stray from their mean.

    Mack's error is undefined where a 0 grows, as it does in every monthly triangle.
    """
    is_next = pl.col("age").rank("dense").diff() == 1
    steps = amounts.with_columns(step=pl.col("value").diff().over("vintage")).filter(
        is_next & pl.col("step").is_not_null()
    )
    step, size = pl.col("step"), pl.col("size")
    share = size / size.sum().over("age")
    mean = share * step.sum().over("age")
    squares, expected = steps.select(
        squares=((step - mean) ** 2).sum(), expected=(mean.abs() * (1 - share)).sum()
    ).row(0)
    return float(squares / expected) if expected else 0.0


def _trials(
    cells: pl.DataFrame, origins: int, every_months: int
) -> Iterator[pl.DataFrame]:
    """Forecasts from past dates, on what was known then, each with its `outcome`."""
    month = pl.col("month")
    dates = cells.filter(
        month >= month.min() + backtest.MIN_MONTHS,
        month <= month.max() - HORIZON_MONTHS[0],
        (month.max() - month) % every_months == 0,
    )["period"]
    came = cells.select("vintage", "age", outcome="value")
    for origin in dates.unique().sort().tail(origins):
        try:
            ahead = _forecasts(cells.filter(pl.col("period") <= origin))
        except NotEnoughData:
            continue
        scored = ahead.filter(pl.col("horizon_months").is_in(HORIZON_MONTHS))
        yield scored.join(came, ["vintage", "age"], maintain_order="left").with_columns(
            outcome=pl.col("outcome") * pl.col("granted") - pl.col("latest")
        )


def _with_intervals(
    cells: pl.DataFrame, record: pl.DataFrame, level: float
) -> pl.DataFrame:
    now = 0 if cells.is_empty() else cells["origin"][0]
    return backtest.with_intervals(cells, record, now, 1, level, PRIOR_ERROR)


def _published(cells: pl.DataFrame) -> pl.DataFrame:
    return cells.with_columns(
        origin="origin_date",
        period=pl.col("vintage").dt.offset_by(pl.format("{}mo", "months")),
        granted="weight",
        latest=pl.col("latest") / pl.col("granted"),
        forecast="mean",
    )


def _assumptions(cells: pl.DataFrame, trials: pl.DataFrame) -> Iterator[str]:
    oldest = cells.select(pl.max("months")).item()
    yield f"No default is counted past {oldest} months, the oldest age seen."
    yield (
        "Every vintage is taken to grow as the older ones did, whatever its terms or "
        f"the economy. One that has yet to show {_MIN_DEVELOPED:.0%} of its defaults "
        "adds those of the average vintage, by Bornhuetter-Ferguson."
    )
    yield (
        "Intervals allow for chance, and for a miss of all vintages at once: "
        + ("" if trials.is_empty() else "what the back-test shows, drawn toward ")
        + f"a typical {PRIOR_ERROR:.0%} of the defaults to come."
    )
    if not (cells["size"] == cells["weight"]).fill_null(False).all():
        yield "Not every vintage has a weight, so all are taken to be of one size."
