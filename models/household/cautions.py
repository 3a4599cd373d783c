"""Reasons to doubt a simulation, as sentences."""

from collections.abc import Iterator

import polars as pl

from vintagelab.models.drawing.formats import points
from vintagelab.models.household.simulator.world import World
from vintagelab.models.household.tables import MODEL

FEW_DEBTORS = 30
MANY_IN_DEFICIT = 0.25
MUCH_NOISE = 0.02


def about_setting(world: World) -> Iterator[str]:
    if world.deficit_share > MANY_IN_DEFICIT:
        yield (
            f"{world.deficit_share:.0%} of households spend more than they have from "
            "the start, so many defaults owe nothing to the economy."
        )
    if world.settings.design == "continuous":
        yield (
            "The continuous design keeps whoever stays in debt, and picks successors "
            "without their weights. Its borrowers drift away from the survey's, and "
            "its NPL can be a fraction of the window design's."
        )
    cheap = (world.history.funding["cost_of_funds"] < 0).sum()
    if cheap and world.settings.max_rate is None:
        yield (
            f"The real cost of funds is negative in {cheap} of the quarters, and pulls "
            "the cap on loan rates down with it. Set max_rate to fix the cap."
        )


def about_groups(risk: pl.DataFrame, series: pl.DataFrame) -> Iterator[str]:
    if len(thin := risk.filter(pl.col("debtors") < FEW_DEBTORS)["portfolio"]):
        yield (
            f"These rest on fewer than {FEW_DEBTORS} surveyed debtors, which more "
            f"draws do not make up for: {'; '.join(thin)}."
        )
    noise = series.group_by("level", "portfolio").agg(pl.mean("npl_std_error"))
    if noisy := noise.filter(pl.col("npl_std_error") > MUCH_NOISE).height:
        yield (
            f"In {noisy} of the {noise.height} simulated series, another seed would "
            f"typically move NPL by over {100 * MUCH_NOISE:g} points. Raise draws."
        )


def about_validation(compared: pl.DataFrame, has_observed: bool) -> Iterator[str]:
    if has_observed and compared.is_empty():
        yield (
            "Nothing is validated: the observed series cover fewer than three whole "
            "horizons of the simulated quarters."
        )
    for row in compared.drop_nulls("theta").to_dicts():
        if row["theta"] < 2 * row["hac_std_error"]:
            yield (
                f"The simulated {row['measure'].upper()} of {row['portfolio']} does "
                "not clearly rise with the observed one: the correlation is "
                f"{row['correlation']:.2f}, and the slope under two standard errors."
            )


def about_baselines(baselines: pl.DataFrame) -> Iterator[str]:
    for rows in baselines.partition_by("portfolio", "measure"):
        model = rows.row(by_predicate=pl.col("predictor") == MODEL, named=True)
        series = f"simulated {model['measure'].upper()} of {model['portfolio']}"
        unbeaten = rows.filter(pl.col("verdict") != "model is better")
        if model["rmse"] is None:
            yield f"Too few quarters are observed to test the {series} out of sample."
        elif unbeaten.height:
            best = unbeaten.sort("rmse", "predictor").row(0, named=True)
            outcome = "clearly beat" if model["rmse"] < best["rmse"] else "beat"
            yield (
                f"Out of sample, the {series} does not {outcome} the baseline "
                f'"{best["predictor"]}": it misses by {points(model["rmse"])}, against '
                f"{points(best['rmse'])}."
            )
