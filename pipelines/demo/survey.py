"""A synthetic household survey, with the labour market of the synthetic economy."""

import numpy as np
import polars as pl

from vintagelab.models.shared.arrays import Floats
from vintagelab.pipelines.demo.economy import macro_series
from vintagelab.pipelines.demo.world import World

HOUSEHOLDS = 3000
# For each level of education: its workers' type, and their odds of being out of work
# over the economy's.
_WORKER_TYPES = {"no diploma": 1.9, "school": 1.2, "technical": 0.9, "degree": 0.5}


def survey_frames(world: World, *, seed: int = 0) -> dict[str, pl.DataFrame]:
    """One frame for each kind of source that `household.simulate` needs.

    The more cyclical a lender is in the `world`, the less schooled are its borrowers
    here. They are not the borrowers of the loan tape.
    """
    history = _history(world, seed)
    rng = np.random.default_rng([seed, *b"survey"])
    people = _people(rng)
    ids, pay = people["household_id"].to_numpy(), people["pay"].to_numpy()
    works = rng.random(HOUSEHOLDS) < np.where(people["age"] < 65, 0.95, 0.15)
    risk = -1.1 - 0.5 * np.log(pay / np.median(pay))
    households = people.drop("pay").with_columns(
        other_income=pay * np.where(works, 0.1, 0.8),
        liquid_assets=pay * rng.lognormal(0, 1.2, HOUSEHOLDS),
        mortgage_payment=0.18 * pay * (rng.random(HOUSEHOLDS) < 0.35),
        missed_payment=(rng.normal(size=HOUSEHOLDS) < risk).astype(int),
        is_constrained=(rng.normal(size=HOUSEHOLDS) < risk + 0.1).astype(int),
    )
    workers = pl.DataFrame(
        {
            "household_id": ids,
            "worker_type": np.array([*_WORKER_TYPES])[people["education"] - 1],
            "earnings": 0.9 * pay,
            "is_unemployed": (rng.random(HOUSEHOLDS) < 0.05).astype(int),
        }
    ).filter(works)
    budgets = _people(rng).rename({"household_id": "interview_id", "pay": "income"})
    usual = 3.6 * pl.col("income") ** 0.78 * pl.col("household_size") ** 0.1
    frames = {
        "households": households,
        "household_loans": _loans(world, people, rng),
        "workers": workers,
        "spending": budgets.with_columns(
            consumption=usual * rng.lognormal(0, 0.25, HOUSEHOLDS)
        ),
    }
    rounded = pl.selectors.float().round(2)
    frames = {kind: frame.with_columns(rounded) for kind, frame in frames.items()}
    return frames | history


def _people(rng: np.random.Generator) -> pl.DataFrame:
    education = rng.choice([1, 2, 3, 4], HOUSEHOLDS, p=[0.15, 0.3, 0.25, 0.3])
    return pl.DataFrame(
        {
            "household_id": np.arange(1, HOUSEHOLDS + 1),
            "weight": rng.uniform(500, 1500, HOUSEHOLDS),
            "age": rng.integers(21, 76, HOUSEHOLDS),
            "education": education,
            "household_size": 1 + rng.binomial(5, 0.3, HOUSEHOLDS),
            "pay": rng.lognormal(7.3 + 0.25 * education, 0.45),
        }
    )


def _loans(
    world: World, people: pl.DataFrame, rng: np.random.Generator
) -> pl.DataFrame:
    debtors = people.filter(rng.random(HOUSEHOLDS) < 0.7)
    count, lenders = debtors.height, world.lenders
    tilt = np.outer(2.5 - debtors["education"], [one.cyclicality for one in lenders])
    appeal: Floats = np.log([one.share for one in lenders]) + 1.5 * tilt
    chosen = (appeal + rng.gumbel(size=appeal.shape)).argmax(axis=1)
    is_retail = rng.random(count) < 0.2
    months_of_pay = np.where(is_retail, 0.7, 1.8) * rng.lognormal(0, 0.5, count)
    names = np.array([one.name for one in lenders])
    return pl.DataFrame(
        {
            "household_id": debtors["household_id"],
            "lender_class": np.where(is_retail, "retail", "bank"),
            "portfolio": np.where(is_retail, "Store cards", names[chosen]),
            "balance": debtors["pay"] * months_of_pay,
        }
    ).with_columns(instalment=pl.col("balance") / rng.uniform(10, 30, count))


def _history(world: World, seed: int) -> dict[str, pl.DataFrame]:
    quarters = (
        macro_series(world, seed=seed)
        .group_by(pl.col("period").dt.truncate("1q"), maintain_order=True)
        .mean()
    )
    types = pl.DataFrame(
        {"worker_type": [*_WORKER_TYPES], "odds_ratio": [*_WORKER_TYPES.values()]}
    )
    rate = pl.col("unemployment")
    odds = pl.col("odds_ratio") * rate / (1 - rate)
    finding = 0.35 * (0.06 / rate).sqrt()
    growth = pl.col("activity").pct_change().fill_null(0)
    labour = types.join(
        quarters.with_columns(income_growth=1 + growth / 2),
        how="cross",
        maintain_order="left_right",
    ).select(
        *("worker_type", "period", "income_growth"),
        job_loss=finding * odds,
        job_finding=finding,
        unemployment_rate=odds / (1 + odds),
        permanent_sd=0.04,
        transitory_sd=0.1,
        replacement_ratio=0.3,
    )
    funding = quarters.select("period", cost_of_funds=pl.col("real_rate") + 0.02)
    rounded = pl.selectors.float().round(5)
    return {
        "labour": labour.with_columns(rounded),
        "funding": funding.with_columns(rounded),
    }
