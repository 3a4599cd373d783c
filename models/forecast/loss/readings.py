"""What the summary, the charts and the report read off an expected loss."""

from collections.abc import Iterator

import polars as pl

from vintagelab.models.drawing.formats import amount
from vintagelab.models.forecast.loss.notes import assumptions_among
from vintagelab.models.forecast.loss.tables import ExpectedLossFrames

YEAR = pl.col("vintage").dt.year().cast(pl.String)
# A supervisor's paths last 13 quarters, and its loss rate counts the first nine.
PATH_QUARTERS, LOSS_RATE_QUARTERS = 13, 9

_SUMS = ("performing_amount", "default_amount", "loss_12m", "loss_lifetime")
_STOCKS = ("outstanding_amount", "late_amount", "default_amount", "npl_ratio")
_FLOWS = ("new_default_amount", "written_off_amount", "recovered_amount")


def weighted(result: ExpectedLossFrames, name: pl.Expr) -> pl.DataFrame:
    """The amounts of `losses` for each `name`, weighted over the scenarios."""
    weights = result.scenarios.select("scenario", "weight")
    return (
        result.losses.with_columns(name=name)
        .join(weights, on="scenario", maintain_order="left")
        .group_by("name")
        .agg((pl.col(*_SUMS) * pl.col("weight")).sum())
        .sort("name")
    )


def by_quarter(result: ExpectedLossFrames) -> pl.DataFrame:
    """Quarters count from today, so that the first is whole on any date."""
    net = pl.col("written_off_amount") - pl.col("recovered_amount")
    rate = net.cum_sum() / pl.first("outstanding_amount")
    end = pl.first("period").dt.offset_by(pl.format("{}q", "quarters_ahead"))
    return (
        result.paths.join(result.scenarios.select("scenario", "ordering"), "scenario")
        .sort("ordering", "horizon_months")
        .with_columns(quarters_ahead=(pl.col("horizon_months") + 2) // 3)
        .group_by("scenario", "quarters_ahead", maintain_order=True)
        .agg(pl.last("period", *_STOCKS), pl.sum(*_FLOWS))
        .with_columns(
            period=end.over("scenario"), loss_rate=rate.over("scenario").fill_nan(None)
        )
    )


def by_scenario(result: ExpectedLossFrames) -> pl.DataFrame:
    """`scenarios` in order, with a supervisor's loss rate if there are paths."""
    rates = (
        by_quarter(result)
        .filter(pl.col("quarters_ahead") <= LOSS_RATE_QUARTERS)
        .group_by("scenario")
        .agg(nine_quarter_loss_rate=pl.last("loss_rate"))
    )
    return result.scenarios.join(rates, "scenario", "left").sort("ordering")


def links(result: ExpectedLossFrames) -> pl.DataFrame:
    """Defaults come first."""
    order = pl.col("moves").replace({"default": "", "rolling": " ", "rolling_on": "!"})
    return result.link.sort(order, "series", "term")


def reverse_tests(result: ExpectedLossFrames) -> Iterator[str]:
    asked = result.scenarios.drop_nulls("target_loss").sort("ordering")
    for name, loss, scale in asked["scenario", "target_loss", "scale_to_target"].rows():
        target = f"Lifetime loss reaches {amount(loss)}"
        if scale is None:
            yield f'No plausible multiple of "{name}" loses as much as {amount(loss)}.'
        elif scale == 0:
            yield f'{target} even with none of "{name}".'
        elif scale < 1:
            yield f'{target} at {scale:.0%} of the way from no scenario to "{name}".'
        else:
            yield f'{target} at {scale:.2f} times the stress of "{name}".'


def assumptions(result: ExpectedLossFrames) -> list[str]:
    return assumptions_among(result.weighted["assumptions"][0].splitlines())
