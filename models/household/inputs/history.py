"""The past: labour markets and funding costs, over one unbroken run of quarters."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.household.inputs.columns import (
    check_unique,
    quarter_label,
    subject,
)
from vintagelab.models.household.settings import Settings

# Madeira's medians for Chileans who owe only banks. The two shocks split his yearly
# volatility, 0.175, into equal variances.
_CHILE = {"permanent_sd": 0.062, "transitory_sd": 0.124, "replacement_ratio": 0.271}
_CHILEAN_FLOWS = {"job_loss": 0.013, "job_finding": 0.331, "unemployment_rate": 0.034}


@dataclass(frozen=True)
class History:
    funding: pl.DataFrame
    """By period."""
    labour: pl.DataFrame
    """By worker type, then period, with no empty cell."""
    survey_period: date
    fallbacks: list[str]


def read_history(
    labour: pl.DataFrame,
    funding: pl.DataFrame,
    workers: pl.DataFrame,
    settings: Settings,
) -> History:
    check_unique("labour", labour, ["worker_type", "period"])
    check_unique("funding", funding, ["period"])
    funding = funding.drop_nulls("cost_of_funds")
    if funding.is_empty():
        raise NotEnoughData("funding has no cost_of_funds. Load it by the quarter.")
    types = workers.select(pl.col("worker_type").unique().sort())
    fallbacks = []
    if labour.is_empty() and types.height:
        flows = types.join(funding.select("period"), how="cross")
        labour = pl.concat(
            [labour, flows.with_columns(**_CHILEAN_FLOWS)], how="diagonal"
        )
        fallbacks.append(
            "There is no labour table, so each quarter has Chile's median chances of "
            "losing a job (1.3%) and finding one (33.1%). Only funding costs move."
        )
    _check_types(types["worker_type"], labour["worker_type"])
    labour = labour.join(types, on="worker_type")
    periods = _shared_periods(labour, funding, settings)
    labour = _complete("labour", labour, types.join(periods, how="cross"))
    funding = _complete("funding", funding, periods)

    survey_period = _quarter(settings.survey_period or periods["period"][-1])
    if survey_period not in periods["period"]:
        raise ModelError(
            f"survey_period is {quarter_label(survey_period)}, outside the simulated "
            "quarters. Leave it out to use the last of them."
        )
    labour, assumed = _filled(labour, workers, settings)
    returns = pl.col("asset_return").fill_null(pl.col("cost_of_funds"))
    return History(
        funding.with_columns(returns), labour, survey_period, fallbacks + assumed
    )


def _quarter(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


def _check_types(needed: pl.Series, present: pl.Series) -> None:
    known = sorted(set(present))
    for name in needed:
        if name not in known:
            raise ModelError(
                f"Worker type {name!r} has no rows in labour. Add them, or give its "
                f"workers one of these types: {', '.join(known[:20])}."
            )


def _shared_periods(
    labour: pl.DataFrame, funding: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    parts = [funding, *labour.partition_by("worker_type")]
    firsts, lasts = ([pick(part["period"]) for part in parts] for pick in (min, max))
    first = max(*firsts, _quarter(settings.start or date.min))
    last = min(*lasts, _quarter(settings.end or date.max))
    periods = pl.date_range(first, last, "1q", eager=True)
    needed = settings.horizon * (2 if settings.design == "continuous" else 1)
    if len(periods) < needed:
        raise NotEnoughData(
            f"The {settings.design} design needs {needed} quarters for this horizon, "
            f"and funding and every worker type's labour rows share {len(periods)}. "
            "Load more, or shorten the horizon."
        )
    return periods.to_frame("period")


def _complete(name: str, table: pl.DataFrame, grid: pl.DataFrame) -> pl.DataFrame:
    gaps = grid.join(table, on=grid.columns, how="anti").sort(grid.columns)
    for row in gaps.head(1).to_dicts():
        raise ModelError(
            f"{name} has a gap: there is no value for {subject(row)}. Fill it, or "
            "leave it out with start or end."
        )
    return table.join(grid, on=grid.columns).sort(grid.columns)


def _filled(
    labour: pl.DataFrame, workers: pl.DataFrame, settings: Settings
) -> tuple[pl.DataFrame, list[str]]:
    loss, finding = pl.col("job_loss"), pl.col("job_finding")
    steady = (loss / (loss + finding)).fill_nan(0)
    stand_ins = {
        "unemployment_rate": (steady, "the rate at which the two flows balance"),
        "income_growth": (pl.lit(1.0), "1, for no growth"),
        **{k: (pl.lit(v), f"{v}, from Chilean medians") for k, v in _CHILE.items()},
    }
    fallbacks = []
    for name, (value, words) in stand_ins.items():
        if (given := getattr(settings, name, None)) is not None:
            value = pl.lit(float(given))
        elif labour[name].has_nulls() and (
            name not in workers.columns or workers[name].has_nulls()
        ):
            fallbacks.append(f"Where labour has no {name}, it is {words}.")
        labour = labour.with_columns(pl.col(name).fill_null(value))
    return labour, fallbacks
