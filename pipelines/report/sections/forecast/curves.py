"""Vintage curves continued, and their back-test."""

from collections.abc import Iterator

import polars as pl

from vintagelab.models.drawing.formats import Calendar, counted, percent, whole
from vintagelab.models.forecast import Curves, charts
from vintagelab.pipelines.report.parts import Block, Column, Table


def findings(result: Curves, calendar: Calendar) -> Iterator[str]:
    last = result.curves.filter("chosen").sort("age").unique("vintage", keep="last")
    if last.is_empty():
        return
    # A triangle may come with no weights.
    size = pl.lit(1.0) if last["granted"].has_nulls() else pl.col("granted")
    shares = (
        last.sort("vintage")
        .with_columns(size=size)
        .select((pl.col("latest", "forecast") * pl.col("size")).sum() / pl.sum("size"))
    )
    latest, final = shares.row(0)
    yield (
        f"In the {counted(last.height, 'vintage')} still maturing in "
        f"{calendar.label(result.info['period'][0])}, {percent(latest)} of the "
        f"{result.info['measure'][0]} granted had defaulted. The forecast takes that "
        f"to {percent(final)}."
    )


def blocks(result: Curves, calendar: Calendar) -> Iterator[Block]:
    info = result.info.row(0, named=True)
    reason = {
        "back-test": f"which missed least from {counted(info['origins'], 'past date')}",
        "given": "as the config asks",
        "no back-test": "as there is no back-test to choose by",
    }[info["chosen_by"]]
    yield (
        f"The share of {info['measure']} granted that has ever defaulted, and its "
        f"forecast. The method is “{charts.METHOD_NAMES[info['method']]}”, {reason}. "
        + " ".join(info["assumptions"].splitlines())
    )
    yield from charts.curves(result)
    ahead = result.curves.filter("chosen").sort("vintage", "age")
    if last := ahead.unique("vintage", keep="last", maintain_order=True).to_dicts():
        columns = [
            Column("vintage", "Vintage", calendar.label),
            Column("latest", "So far", percent),
            Column("forecast", "Final", percent),
            Column("lower", "From", percent),
            Column("upper", "To", percent),
        ]
        yield Table("Every live vintage", columns, last, folded=True)

    yield from charts.backtest(result)
    ranked = result.backtest.sort("horizon_months", "mean_absolute_error", "method")
    named = ranked.with_columns(pl.col("method").replace(charts.METHOD_NAMES))
    if scores := named.to_dicts():
        columns = [
            Column("method", "Method"),
            Column("horizon_months", "Months ahead", whole),
            Column("forecasts", "Forecasts", whole),
            Column("mean_absolute_error", "Mean miss", percent),
            Column("bias", "Bias", percent),
            Column("coverage", f"Inside the {info['level']:.0%} interval", percent),
        ]
        yield Table("Back-test scores", columns, scores, folded=True)
