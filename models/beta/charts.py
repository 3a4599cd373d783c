"""Charts of betas. Each takes a result's frame, or any part of its rows."""

from collections.abc import Iterator

import polars as pl

from vintagelab.models.beta.kernels import aversion_of
from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row, Spec
from vintagelab.models.drawing.ranking import ROW_HEIGHT, interval, ranking

WHOLE_SYSTEM = "It is the whole system, so its beta would be on itself."
OUTCOMES = {
    "log_debt": "Log of debt",
    "has_debt": "Holds debt",
    "is_constrained": "Is refused or put off",
}
_FACTORS = {"roa": "Banks' return on assets", "stocks": "Stocks"}
_MOST_NAMES = 24
_ERRORS = "Lines run two standard errors to each side."


def factor_name(factor: str) -> str:
    if aversion := aversion_of(factor):
        return f"Consumption, risk aversion {aversion}"
    return _FACTORS.get(factor, factor)


def measure_name(measure: str) -> str:
    """`marts.risk_series` names a simulation's measures `<model>.npl` and `.enpl`."""
    model, _, kind = measure.rpartition(".")
    if model and kind in ("npl", "enpl"):
        return f'{kind.upper()} in "{model}"'
    return measure.replace("_", " ")


def on_system(estimates: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """Each set of portfolios in words, and their least-squares betas, highest first.

    Where a fit has both forms, these are of levels. A set that is one portfolio, the
    whole system, is left out.
    """
    rows = estimates.filter("is_system", estimator="ols").with_columns(
        pl.col("level").fill_null("portfolio")
    )
    rows = rows.filter(pl.col("form") == pl.min("form"), pl.col("level") != "system")
    keys = ["measure", "level", "factor"]
    rows = rows.sort(*keys, -pl.col("beta"), "portfolio", nulls_last=True)
    for (measure, level, factor), part in rows.group_by(keys, maintain_order=True):
        if part["note"].eq_missing(WHOLE_SYSTEM).all():
            continue
        subject = f"{measure_name(str(measure))} by {str(level).replace('_', ' ')}"
        yield subject + f", on {factor}" * (rows["factor"].n_unique() > 1), part


def on_factors(estimates: pl.DataFrame) -> pl.DataFrame:
    """Betas on market factors: the system's if there is one, or each portfolio's."""
    rows = estimates.filter(~pl.col("is_system"), estimator="ols")
    return system if (system := rows.filter(level="system")).height else rows


def betas(estimates: pl.DataFrame) -> Iterator[Chart]:
    for subject, part in on_system(estimates):
        if (part := part.drop_nulls("beta")).height:
            moves = "level" if part["form"][0] == "level" else "change"
            caption = (
                f"Right of the dashed line, the {moves} of risk swings more than the "
                "system's."
            )
            yield _ranked(f"Betas: {subject}", caption, part, against=1)


def risk(estimates: pl.DataFrame) -> Iterator[Chart]:
    for subject, part in on_system(estimates):
        if (part := part.drop_nulls("beta")).height:
            yield _scatter(subject, part)


def factors(estimates: pl.DataFrame) -> Iterator[Chart]:
    rows = on_factors(estimates).drop_nulls("beta")
    caption = "A factor that rises in good times lowers risk, and raises its return."
    keys = ["measure", "form", "level"]
    for (measure, form, _), part in rows.sort(*keys, "factor", "beta").group_by(
        keys, maintain_order=True
    ):
        subject = f"{measure_name(str(measure))}, {form}"
        if part["portfolio"].n_unique() == 1:
            named = part.with_columns(
                portfolio=pl.Series(map(factor_name, part["factor"]))
            )
            yield _ranked(
                f"Betas on market factors: {subject}", caption, named, "Factor"
            )
            continue
        for (factor,), own in part.group_by("factor", maintain_order=True):
            title = f"Betas on {factor_name(str(factor))}: {subject}"
            yield _ranked(title, caption, own.reverse())


def access(estimates: pl.DataFrame) -> Iterator[Chart]:
    slopes = estimates.filter(term="beta", has_controls=True, sample="households")
    error = pl.coalesce("segment_std_error", "std_error")
    for outcome, title in OUTCOMES.items():
        part = slopes.filter(outcome=outcome).drop_nulls("estimate").sort("beta")
        if rows := [
            {"name": beta_name(beta), **interval(*slope)}
            for beta, *slope in part.select("beta", "estimate", error).rows()
        ]:
            caption = (
                "The coefficient on each beta, with mean risk, income, age and "
                f"education held fixed. {_ERRORS}"
            )
            spec = ranking(rows, "Beta", "Coefficient")
            yield Chart(title, caption, spec, rows, half_width=True)


def beta_name(beta: str) -> str:
    """`npl_level` as `NPL level`."""
    measure, _, form = beta.partition("_")
    return f"{measure.upper()} {form}" if measure in ("npl", "enpl") else beta


def _ranked(
    title: str,
    caption: str,
    part: pl.DataFrame,
    subject: str = "Portfolio",
    against: int = 0,
) -> Chart:
    caption += f" {_ERRORS}"
    if part.height > _MOST_NAMES:
        half = _MOST_NAMES // 2
        caption += f" These are the {half} highest and lowest of {part.height:,}."
        part = pl.concat([part.head(half), part.tail(half)])
    rows = [
        {"name": name, **interval(*beta)}
        for name, *beta in part["portfolio", "beta", "hac_std_error"].rows()
    ]
    spec = ranking(rows, subject, "Beta", against)
    return Chart(title, caption, spec, rows, half_width=True)


def _scatter(subject: str, part: pl.DataFrame) -> Chart:
    rows = part["portfolio", "mean_risk", "beta", "hac_std_error", "periods"].to_dicts()
    # Any series may be fitted, and one that exceeds 1 is no fraction.
    is_rate = max(part["mean_risk"].abs()) <= 1
    position = {
        "x": charts.value_axis("mean_risk", "Mean risk", rate=is_rate, tickCount=5),
        "y": charts.value_axis("beta", "Beta", rate=False),
    }
    position["y"]["scale"] = {"padding": 22, "nice": False}
    tips = [
        {"field": "portfolio", "title": "Portfolio"},
        (charts.rate_tip if is_rate else charts.number_tip)("mean_risk", "Mean risk"),
        charts.number_tip("beta", "Beta"),
        charts.number_tip("hac_std_error", "Standard error"),
        charts.whole_tip("periods", "Periods"),
    ]
    size = {"field": "periods", "type": "quantitative", "legend": None}
    middle = (max(0, *part["mean_risk"]) + min(0, *part["mean_risk"])) / 2
    # Nothing is above the highest dot or below the lowest, so their names are clear.
    ends = {rows[-1]["portfolio"]: (rows[-1], 13), rows[0]["portfolio"]: (rows[0], -12)}
    layers = [
        charts.reference("y", 1),
        {
            "mark": {"type": "circle", "opacity": 0.65},
            "encoding": position
            | {"size": size | {"scale": {"range": [5, 90]}}, "tooltip": tips},
        },
        *(_label(row, offset, middle) for row, offset in ends.values()),
    ]
    return Chart(
        f"Mean risk against beta: {subject}",
        "At the top right are those that are both risky and worst in bad times. Larger "
        "dots have longer histories.",
        # As tall as the ranking beside it, if that is long.
        {"height": max(220, ROW_HEIGHT * min(len(rows), _MOST_NAMES)), "layer": layers},
        rows,
        half_width=True,
    )


def _label(row: Row, offset: int, middle: float) -> Spec:
    align = "right" if row["mean_risk"] > middle else "left"
    mark = {"type": "text", "align": align, "dy": offset, "limit": 130}
    return {
        **charts.ONCE,
        "mark": mark | {"color": charts.INK},
        "encoding": {
            "x": {"datum": row["mean_risk"], "type": "quantitative"},
            "y": {"datum": row["beta"], "type": "quantitative"},
            "text": {"value": row["portfolio"]},
        },
    }
