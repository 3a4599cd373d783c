"""Read the inputs, run every scenario, and lay out the result."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from vintagelab.models.errors import NotEnoughData
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.household import (
    baselines,
    borrowers,
    cautions,
    measures,
    tables,
    validation,
)
from vintagelab.models.household.inputs import columns
from vintagelab.models.household.inputs.calibration import Calibration, calibrate
from vintagelab.models.household.inputs.debt import has_debt_history, with_debt_history
from vintagelab.models.household.inputs.history import read_history
from vintagelab.models.household.inputs.survey import active, read_survey
from vintagelab.models.household.result import Simulation
from vintagelab.models.household.settings import Scenario, Settings
from vintagelab.models.household.simulator import engine
from vintagelab.models.household.simulator.world import World, build
from vintagelab.models.shared.arrays import Floats


def prepare(
    frames: Mapping[str, Frame], settings: Settings
) -> tuple[World, Calibration]:
    names = ("households", "workers", "loans", "labour", "funding", "spending")
    read = {name: columns.read(name, frames.get(name)) for name in names}
    # A survey with one worker or one loan to a household needs only one frame.
    for name, column in (("workers", "earnings"), ("loans", "balance")):
        if read[name].is_empty() and columns.has_column(frames["households"], column):
            read[name] = columns.read(name, frames["households"])
    if read["households"].is_empty():
        raise NotEnoughData("There are no households. Load a survey.")
    workers = active(read["workers"])
    history = read_history(read["labour"], read["funding"], workers, settings)
    history = with_debt_history(history, frames.get("economy"), settings)
    survey = read_survey(read["households"], workers, read["loans"], history, settings)
    calibration = calibrate(survey, read["spending"], settings)
    return build(survey, history, calibration, settings), calibration


def run(frames: Mapping[str, Frame], settings: Settings, threads: int) -> Simulation:
    frames = {name: rereadable(frame) for name, frame in frames.items()}
    world, calibration = prepare(frames, settings)
    groups = measures.Groups.of(world.survey)
    observed = columns.read("observed", frames["observed"])
    indebted = groups.labels.filter(pl.col("debtors") > 0)
    validation.check_observed(observed, indebted["portfolio"].to_list())

    paths = {
        name: _paths(world, groups, scenario, threads)
        for name, scenario in settings.scenarios().items()
    }
    baseline = paths["baseline"]
    periods = world.history.funding["period"].tail(baseline["npl"].shape[1])
    series = groups.series(baseline, periods).with_columns(
        expected_loss=settings.loss_given_default * pl.col("enpl")
    )
    if series.is_empty():
        raise NotEnoughData("No drawn household has any debt. Raise draws.")
    series = validation.with_observed(series, observed, settings)
    risk = pl.concat(
        groups.risk(each).with_columns(scenario=pl.lit(name))
        for name, each in paths.items()
    )
    compared = validation.validate(series, settings.horizon)
    simpler = _simpler(world, groups, periods, threads) if compared.height else {}
    rivals = baselines.compare({tables.MODEL: series} | simpler, settings.horizon)
    unstressed = risk.filter(scenario="baseline")
    info = _facts(world, periods)
    fallbacks = world.history.fallbacks + world.survey.fallbacks + calibration.fallbacks
    warnings = [
        *calibration.warnings,
        *cautions.about_setting(world),
        *cautions.about_groups(unstressed, series),
        *cautions.about_validation(compared, observed.height > 0),
        *cautions.about_baselines(rivals),
    ]
    info["fallbacks"] = "\n".join(fallbacks) or None
    info["warnings"] = "\n".join(warnings) or None
    return Simulation(
        series=tables.SERIES.frame(series),
        risk=tables.RISK.frame(risk),
        households=_households(world, unstressed, baseline, threads),
        coefficients=calibration.frame(),
        validation=compared,
        info=tables.INFO.frame([info]),
        baselines=rivals,
        job_risk=borrowers.job_risk(world.survey),
        customers=borrowers.customers(world.survey),
        quintiles=borrowers.quintiles(world.survey),
    )


def _simpler(
    world: World, groups: measures.Groups, periods: pl.Series, threads: int
) -> dict[str, pl.DataFrame]:
    """The series that the model has to beat, if each of its parts earns a place."""
    scenario = world.settings.scenarios()["baseline"]

    def series(variant: World) -> pl.DataFrame:
        return groups.series(_paths(variant, groups, scenario, threads), periods)

    found = {tables.NO_JOB_LOSSES: series(world.without_job_losses())}
    if has_debt_history(world.history):
        found[tables.NO_DEBT_HISTORY] = series(world.without_debt_history())
        opening = pl.col("debt_multiplier").shift(world.settings.horizon - 1)
        debts = world.history.funding.select("period", npl=opening, enpl=opening)
        found[tables.DEBT_ALONE] = groups.labels.join(debts, how="cross")
    return found


def _paths(
    world: World, groups: measures.Groups, scenario: Scenario, threads: int
) -> dict[str, Floats]:
    tallies = engine.tally(world, scenario, threads)
    paths = groups.paths(tallies)
    noise = np.full_like(paths["npl"], np.nan)
    if world.settings.design == "window":
        noise = groups.noise(tallies, paths["npl"])
    return paths | {"npl_std_error": noise}


def _households(
    world: World, risk: pl.DataFrame, baseline: dict[str, Floats], threads: int
) -> pl.DataFrame:
    rows = world.survey.households
    if world.settings.household_risk == "own":
        scenario = world.settings.scenarios()["baseline"]
        tallies = engine.tally(world, scenario, threads, own=True)
        own = measures.own_paths(tallies[:, -baseline["npl"].shape[1] :])
        rows = rows.hstack(measures.means_and_betas(own, baseline))
    else:
        segments = risk.filter(level="segment").rename({"portfolio": "segment"})
        rows = rows.join(segments, on="segment", how="left", maintain_order="left")
    return tables.HOUSEHOLDS.frame(rows)


def _facts(world: World, periods: pl.Series) -> dict[str, object]:
    names = ("design", "draws", "horizon", "household_risk", "observed_as")
    capped = world.share_spending_over(world.households["max_spending"])
    return {name: getattr(world.settings, name) for name in names} | {
        "households": len(world.households),
        "debtors": (world.survey.households["debt"] > 0).sum(),
        "periods": len(periods),
        "first_period": periods[0],
        "last_period": periods[-1],
        "deficit_share": world.deficit_share,
        "capped_share": np.average(capped, weights=world.weights),
    }
