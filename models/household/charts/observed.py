"""The simulation beside what lenders reported."""

from collections.abc import Iterator, Sequence

import polars as pl

from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Row
from vintagelab.models.household.charts.risk import COLOURS, lines
from vintagelab.models.household.tables import MODEL, PREDICTORS, SimulationFrames

_MOST_COMPARISONS = 4
_FROM_THE_SYSTEM = (
    *(pl.col("portfolio") != "system", pl.col("portfolio")),
    pl.col("measure") != "npl",
)


def compared(simulation: SimulationFrames) -> Sequence[Row]:
    """The rows of `validation`, from the system's NPL."""
    return simulation.validation.sort(_FROM_THE_SYSTEM).to_dicts()


def contests(simulation: SimulationFrames) -> list[pl.DataFrame]:
    """The rows of `baselines` for each observed series, the model's first."""
    order = *_FROM_THE_SYSTEM, pl.col("predictor").cast(pl.Enum(PREDICTORS))
    return simulation.baselines.sort(order).partition_by("portfolio", "measure")


def validation(simulation: SimulationFrames) -> Iterator[Chart]:
    joined = simulation.info["observed_as"][0]
    for row in compared(simulation)[:_MOST_COMPARISONS]:
        pairs = _pairs(simulation, row["measure"]).filter(portfolio=row["portfolio"])
        colours = {"simulated": charts.BLUE, "observed": charts.VERMILION}
        drawn = pairs.unpivot(
            [*colours], index="period", variable_name="line", value_name="rate"
        ).to_dicts()
        yield Chart(
            f"Simulated and observed {row['measure'].upper()}: {row['portfolio']}",
            f"The observed line is the {joined} over the same quarters.",
            lines(drawn, colours),
            drawn,
            half_width=True,
        )


def gaps(simulation: SimulationFrames) -> Iterator[Chart]:
    """Every lender has a line, in as many charts as the colours need."""
    for measure in ("npl", "enpl"):
        misses = _pairs(simulation, measure).select(
            "period", line="portfolio", rate=pl.col("simulated") - pl.col("observed")
        )
        names = sorted(set(misses["line"]))
        lenders = [name for name in names if name != "system"] or names
        for first in range(0, len(lenders), len(COLOURS)):
            colours = dict(zip(lenders[first:], COLOURS, strict=False))
            colours["system"] = charts.INK
            drawn = misses.filter(pl.col("line").is_in([*colours])).to_dicts()
            yield Chart(
                f"Simulated less observed {measure.upper()}, by lender",
                "Flat if the two move together, and at 0 if they agree.",
                lines(drawn, colours, charts.reference("y", 0)),
                drawn,
            )


def baselines(simulation: SimulationFrames) -> Iterator[Chart]:
    tested = [rows for rows in contests(simulation) if rows["rmse"].count()]
    for rows in tested[:_MOST_COMPARISONS]:
        is_model = {"field": "predictor", "equal": MODEL}
        colour = {"condition": {"test": is_model, "value": charts.BLUE}}
        encoding = {
            "y": {"field": "predictor", "type": "nominal", "title": None, "sort": None},
            "x": charts.value_axis("rmse", tickCount=4),
            "color": colour | {"value": charts.GREY},
            "tooltip": [charts.rate_tip("rmse", "Typical miss")],
        }
        yield Chart(
            f"Misses out of sample in {rows['measure'][0].upper()}: "
            f"{rows['portfolio'][0]}",
            "Root mean square, once each is fitted to the observed scale.",
            {"height": 36 * rows.height, "mark": "bar", "encoding": encoding},
            rows.select("predictor", "rmse").to_dicts(),
            half_width=True,
        )


def _pairs(simulation: SimulationFrames, measure: str) -> pl.DataFrame:
    rows = simulation.series.filter(pl.col("level") != "segment").select(
        "portfolio", "period", simulated=measure, observed=f"observed_{measure}"
    )
    return rows.drop_nulls().sort("portfolio", "period")
