"""Synthetic surveys and histories for the household model."""

import inspect
from datetime import date

import numpy as np
import polars as pl
from scipy.signal import lfilter
from scipy.special import ndtr

from vintagelab.models import household
from vintagelab.models.household.assemble import prepare
from vintagelab.models.household.settings import Settings

TYPES = ["manual", "office"]


def quarters(count):
    return pl.date_range(date(2000, 1, 1), date(2099, 1, 1), "1q", eager=True)[:count]


def history(count=20, cycle=None):
    cycle = np.sin(np.arange(count) / 2.5) if cycle is None else cycle
    labour = pl.concat(
        pl.DataFrame(
            {
                "worker_type": name,
                "period": quarters(count),
                "job_loss": level * np.exp(0.6 * cycle),
                "job_finding": 0.35 - 0.1 * cycle,
                "unemployment_rate": 2.5 * level * np.exp(0.7 * cycle),
                "income_growth": 1.002 - 0.006 * cycle,
                "permanent_sd": 0.06 + 0.01 * cycle,
                "transitory_sd": 0.12,
                "replacement_ratio": 0.3,
            }
        )
        for name, level in zip(TYPES, (0.04, 0.015), strict=True)
    )
    cost = 0.02 + 0.04 * np.cos(np.arange(count) / 4)
    funding = pl.DataFrame({"period": quarters(count), "cost_of_funds": cost})
    return {"labour": labour, "funding": funding}


def survey(size=900, periods=20, seed=0):
    """Up to two workers and three loans each, with every optional value in some."""
    rng = np.random.default_rng(seed)

    def sometimes(values):
        return np.where(rng.random(len(values)) < 0.6, values, np.nan)

    ids, pay = np.arange(size), rng.lognormal(7.6, 0.5, size)
    earners = np.repeat(ids, rng.choice(3, size, p=[0.1, 0.5, 0.4]))
    debtors = np.repeat(ids, rng.choice(4, size, p=[0.25, 0.35, 0.25, 0.15]))
    balance = pay[debtors] * rng.lognormal(0.3, 0.8, len(debtors))
    lender = rng.choice(["north", "south", "store"], len(debtors))
    households = {
        "household_id": ids,
        "weight": rng.uniform(1, 5, size),
        "age": rng.integers(20, 75, size),
        "education": rng.integers(1, 5, size),
        "household_size": rng.integers(1, 5, size),
        "is_female": rng.random(size) < 0.4,
        "other_income": pay * rng.uniform(0.1, 0.5, size),
        "liquid_assets": pay * rng.lognormal(-1, 1.2, size),
        "mortgage_payment": pay * 0.2 * (rng.random(size) < 0.3),
        "missed_payment": rng.random(size) < ndtr(-0.7 - 0.5 * np.log(pay / 2000)),
        "is_constrained": rng.random(size) < 0.2,
    }
    workers = {
        "household_id": earners,
        "worker_type": rng.choice(TYPES, len(earners)),
        "earnings": pay[earners] * rng.uniform(0.6, 1.2, len(earners)),
        "is_unemployed": rng.random(len(earners)) < 0.06,
        "replacement_ratio": sometimes(rng.uniform(0.1, 0.6, len(earners))),
    }
    loans = {
        "household_id": debtors,
        "lender_class": np.where(lender == "store", "retail", "bank"),
        "portfolio": lender,
        "balance": balance,
        "instalment": sometimes(balance * rng.uniform(0.02, 0.12, len(debtors))),
        "interest_rate": sometimes(rng.uniform(0, 0.3, len(debtors))),
        "remaining_months": sometimes(rng.uniform(2, 40, len(debtors))),
    }
    income = rng.lognormal(8, 0.6, size)
    noise = rng.normal(0, 0.3, size)
    spending = {
        name: households[name]
        for name in ("weight", "age", "education", "household_size")
    } | {"income": income, "consumption": np.exp(2.2 + 0.7 * np.log(income) + noise)}
    tables = {"households": households, "workers": workers, "loans": loans}
    tables["spending"] = spending
    frames = {k: pl.DataFrame(v, nan_to_null=True) for k, v in tables.items()}
    return frames | history(periods)


def planted_delinquency(seed, periods=127):
    """A survey in a random economy, with what three lenders might report in it.

    The system's delinquency follows job losses, with persistent noise. That of north
    wanders on its own, and that of south does so about a falling line.
    """
    rng = np.random.default_rng([seed, *b"delinquency"])
    shocks = rng.normal(0, (1 - 0.95**2) ** 0.5, (4, 100 + periods))
    cycle, noise, north, south = lfilter([1], [1, -0.95], shocks)[:, 100:]
    logs = {"system": 0.3 * cycle + 0.1 * noise, "north": 0.3 * north}
    logs["south"] = 0.3 * south - np.linspace(0, 0.6, periods)
    observed = pl.concat(
        pl.DataFrame(
            {"period": quarters(periods), "npl": 0.03 * np.exp(values)}
        ).with_columns(portfolio=pl.lit(name))
        for name, values in logs.items()
    )
    past = history(periods, cycle.clip(-3, 3))
    return survey(seed=seed) | past | {"observed": observed}


def world_of(frames, **arguments):
    """The calibrated arrays that `simulate` would hand to its kernel."""
    parameters = inspect.signature(household.simulate).parameters
    defaults = {name: each.default for name, each in parameters.items()}
    return prepare(frames, Settings.among(defaults | arguments))[0]
