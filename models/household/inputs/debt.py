"""The history of household debt: how much was owed then, for each unit of income."""

from dataclasses import replace

import polars as pl

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.frames import Frame
from vintagelab.models.household.inputs import columns
from vintagelab.models.household.inputs.history import History
from vintagelab.models.household.settings import Settings

MULTIPLIERS = ("debt_multiplier", "instalment_multiplier")


def has_debt_history(history: History) -> bool:
    return bool((history.funding.select(MULTIPLIERS).to_numpy() != 1).any())


def with_debt_history(history: History, economy: Frame, settings: Settings) -> History:
    """Scale opening loans by the ratio of debt to income, over the survey's."""
    if settings.debt_series is None:
        return history
    macro = columns.read("economy", economy).drop_nulls("value")
    if macro.is_empty():
        raise ModelError(
            "debt_series needs economy, with period, series and value. In a config, "
            'load a macro source and set economy = "marts.macro".'
        )
    if has_debt_history(history):
        raise ModelError(
            "funding has multipliers of its own, so debt_series would count the "
            "history of debt twice. Give only one of the two."
        )
    periods, fallbacks = history.funding["period"], [*history.fallbacks]
    ratio = _quarterly(macro, settings.debt_series, periods)
    if settings.income_series is None:
        fallbacks.append(
            f"With no income_series, {settings.debt_series} is taken to be a ratio of "
            "debt to income."
        )
    else:
        ratio /= _quarterly(macro, settings.income_series, periods)
    if settings.survey_period is None:
        fallbacks.append(
            "With no survey_period, the surveyed debts are taken to be those of "
            f"{columns.quarter_label(history.survey_period)}."
        )
    ratio /= ratio.filter(periods == history.survey_period).item()
    funding = history.funding.with_columns(**dict.fromkeys(MULTIPLIERS, ratio))
    return replace(history, funding=funding, fallbacks=fallbacks)


def _quarterly(macro: pl.DataFrame, name: str, periods: pl.Series) -> pl.Series:
    check_choice("series", name, macro["series"].unique().sort().to_list())
    means = macro.filter(series=name).group_by("period").agg(pl.mean("value"))
    rows = periods.to_frame().join(means, on="period", how="left").sort("period")
    for row in rows.filter(pl.col("value").fill_null(0) <= 0).head(1).to_dicts():
        raise ModelError(
            f"In economy, {name} has no value above 0 for {columns.subject(row)}. "
            "Give a level for every quarter, or leave that one out with start or end."
        )
    return rows["value"]
