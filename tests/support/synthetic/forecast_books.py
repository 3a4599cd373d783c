"""Synthetic books as the frames that the forecasts read, made without a warehouse."""

from dataclasses import replace

import polars as pl

from vintagelab.pipelines.demo import World, simulate

KEYS = [
    *("vintage", "first_seen", "period", "term_months"),
    *("has_defaulted", "is_new_default", "from_stage", "to_stage"),
]


def world(months, **changes):
    """The demo's world without its flaws of reporting."""
    flawless = World(months=months, unpaid_fee_share=0, missing_month_share=0)
    return replace(flawless, **changes)


def tape(of, loans, seed):
    """Every loan month, with its loan's columns."""
    months = list(simulate(of, loans=loans, seed=seed))
    granted = pl.concat(month.loans for month in months).drop("lender")
    rows = pl.concat(month.snapshots for month in months).join(granted, on="loan_id")
    return rows.cast({pl.selectors.decimal(): pl.Float64}).with_columns(
        vintage=pl.col("originated_on").dt.month_start(),
        period=pl.col("as_of").dt.month_start(),
    )


def cells(rows):
    """What model_inputs.forecast_cells holds for such a tape, with no materiality."""
    late, is_closed = (
        pl.col("days_past_due"),
        ~pl.col("status").is_in(["open", "default"]),
    )
    stage = pl.when(late > 90).then(-((late - 61) // 30)).otherwise((late + 29) // 30)
    is_same = pl.col("loan_id") == pl.col("loan_id").shift()
    is_new = pl.col("is_new_default")
    moves = (
        rows.sort("loan_id", "period")
        .with_columns(first_seen="vintage", to_stage=pl.when(~is_closed).then(stage))
        .with_columns(
            from_stage=pl.when(is_same).then(pl.col("to_stage").shift()),
            opening=pl.when(is_same)
            .then(pl.col("principal").shift())
            .otherwise("original_principal"),
        )
        .with_columns(
            is_new_default=(
                (pl.col("to_stage") < 0) & (pl.col("from_stage") >= 0)
            ).fill_null(False)
        )
        .with_columns(so_far=is_new.cum_sum() - is_new)
        .with_columns(
            has_defaulted=pl.col("so_far")
            > pl.when(~is_same.fill_null(False)).then("so_far").forward_fill(),
            at_default=pl.col("principal") * is_new,
        )
    )
    return (
        moves.group_by(KEYS)
        .agg(
            loans=pl.len(),
            opening_amount=pl.sum("opening"),
            closing_amount=pl.sum("principal"),
            default_amount=pl.sum("at_default"),
            default_squares=(pl.col("at_default").round() ** 2).sum(),
            lost_amount=pl.sum("lost_principal"),
            interest_rate=pl.mean("interest_rate"),
        )
        .with_columns(
            interest_rate=pl.when(pl.col("from_stage").is_null()).then("interest_rate"),
            presumed_lost_amount=0.0,
            months_per_period=1,
            is_reconstructed=False,
        )
    )


def outcomes(curves, frame):
    """The forecasts whose date is in `frame`, each with the share that did default."""
    origin = curves.select(pl.min("period")).item()
    defaults = frame.filter(
        "is_new_default", ~pl.col("has_defaulted"), pl.col("first_seen") < origin
    ).select("vintage", pl.col("default_amount").cast(pl.Float64), when="period")
    sums = (
        curves.select("vintage", "period")
        .unique()
        .join(defaults, on="vintage")
        .filter(pl.col("when") <= pl.col("period"))
        .group_by("vintage", "period")
        .agg(pl.sum("default_amount"))
    )
    return (
        curves.filter(pl.col("period") <= frame["period"].max())
        .join(sums, on=["vintage", "period"], how="left")
        .with_columns(outcome=pl.col("default_amount").fill_null(0) / pl.col("granted"))
        .with_columns(
            error=pl.col("forecast") - pl.col("outcome"),
            is_covered=pl.col("outcome").is_between(
                pl.col("lower") - 1e-12, pl.col("upper") + 1e-12
            ),
        )
    )
