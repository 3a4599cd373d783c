"""Households with their workers and loans, and what follows from the three."""

from dataclasses import dataclass

import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.household.inputs.cells import weighted_quantile
from vintagelab.models.household.inputs.columns import (
    LENDER_CLASSES,
    check_unique,
    subject,
)
from vintagelab.models.household.inputs.history import History
from vintagelab.models.household.settings import Settings

SYSTEM = "system"


@dataclass(frozen=True)
class Survey:
    """Amounts are monthly. `record` is a household's row, and orders each frame."""

    households: pl.DataFrame
    workers: pl.DataFrame
    loans: pl.DataFrame
    median_income: float
    income_floor: float
    """Logarithms and ratios take any lower income as this."""
    fallbacks: list[str]


def active(workers: pl.DataFrame) -> pl.DataFrame:
    """Whoever neither earns nor looks for work bears no risk of losing a job."""
    unknown = workers.filter(~pl.col("is_unemployed"), pl.col("earnings").is_null())
    for row in unknown.head(1).to_dicts():
        raise ModelError(
            f"In workers, earnings is empty for {subject(row)}, who is not unemployed. "
            "Fill it; 0 is for someone outside the labour force."
        )
    return workers.filter(pl.col("is_unemployed") | (pl.col("earnings") > 0))


def read_survey(
    households: pl.DataFrame,
    workers: pl.DataFrame,
    loans: pl.DataFrame,
    history: History,
    settings: Settings,
) -> Survey:
    if not households["weight"].sum():
        raise NotEnoughData("There is no household with a weight. Load a survey.")
    check_unique("households", households, ["wave", "household_id"])
    # Sorted, so that the order of the rows changes no draw.
    households = households.sort("wave", "household_id").with_row_index("record")
    workers = _linked("workers", workers, households)
    loans = _linked("loans", loans.filter(pl.col("balance") > 0), households)
    if loans.is_empty():
        raise NotEnoughData("No household has a consumer loan. Give them as loans.")
    workers, fallbacks = _with_earnings(workers, history)
    if unpaid := (loans["instalment"] == 0).sum():
        # Such a loan would grow for ever, and come to fill a continuous run.
        loans = loans.with_columns(pl.col("instalment").replace(0, None))
        fallbacks.append(
            f"Loans with an instalment of 0 ({unpaid:,}) are repaid as annuities."
        )
    loans = _with_payments(loans, history, settings)
    households = _with_totals(households, workers, loans)

    income, weight = households["income"].to_numpy(), households["weight"].to_numpy()
    median = weighted_quantile(income, weight, 0.5)
    if not median:
        raise NotEnoughData(
            "Most households have no income. Give workers, or other_income."
        )
    if workers.is_empty():
        fallbacks.append("There are no workers, so every income is certain.")
    cuts = [weighted_quantile(income, weight, fifth / 5) for fifth in range(1, 5)]
    age = pl.col("age").floor()
    households = households.with_columns(
        income_quintile=1 + pl.sum_horizontal(pl.col("income") > cut for cut in cuts),
        age_band=pl.when(age <= 35)
        .then(pl.lit("up to 35"))
        .when(age <= 54)
        .then(pl.lit("36-54"))
        .otherwise(pl.lit("55+")),
    ).with_columns(segment=pl.format("Q{}, {}", "income_quintile", "age_band"))
    floor = settings.income_floor * median
    return Survey(households, workers, loans, median, floor, fallbacks)


def _linked(name: str, rows: pl.DataFrame, households: pl.DataFrame) -> pl.DataFrame:
    key = ["household_id"]
    if rows["wave"].count() and households["wave"].count():
        key.append("wave")
    elif rows.height and households["household_id"].is_duplicated().any():
        raise ModelError(f"Waves share values of household_id, so {name} needs wave.")
    records = households.select("record", *key)
    linked = rows.join(records, on=key, how="left", nulls_equal=True)
    for row in linked.filter(pl.col("record").is_null()).head(1).to_dicts():
        raise ModelError(
            f"{name} has a row for {subject(row)}, but households has no such "
            "household. Add it, or drop the row."
        )
    return linked.sort("record", *rows.columns)


def _with_earnings(
    workers: pl.DataFrame, history: History
) -> tuple[pl.DataFrame, list[str]]:
    today = history.labour.filter(period=history.survey_period)
    workers = workers.rename({"replacement_ratio": "own_ratio"}).join(
        today, on="worker_type", maintain_order="left"
    )
    ratio = pl.coalesce("own_ratio", "replacement_ratio")
    stated = pl.when(pl.col("earnings") > 0).then("earnings")
    grossed_up = pl.when(pl.col("jobless_income") > 0, ratio > 0).then(
        pl.col("jobless_income") / ratio
    )
    known = pl.coalesce(stated, grossed_up)
    imputed = workers.select(known.is_null().sum()).item()
    fallbacks = [
        f"Unemployed workers with no known pay ({imputed:,}) would earn the median of "
        "their type."
    ]
    typical = stated.median().over("worker_type")
    workers = workers.with_columns(earnings=pl.coalesce(known, typical))
    for row in workers.filter(pl.col("earnings").is_null()).head(1).to_dicts():
        raise ModelError(
            f"In workers, nobody of type {row['worker_type']!r} has earnings. Give "
            "what its unemployed would earn in work."
        )
    earnings = pl.col("earnings")
    return workers.with_columns(
        income=earnings * pl.when("is_unemployed").then(ratio).otherwise(1),
        permanent_income=earnings * (1 - pl.col("unemployment_rate") * (1 - ratio)),
        volatility=(4 * pl.col("permanent_sd") ** 2 + pl.col("transitory_sd") ** 2)
        ** 0.5,
    ), fallbacks if imputed else []


def _with_payments(
    loans: pl.DataFrame, history: History, settings: Settings
) -> pl.DataFrame:
    """A loan with no instalment is an annuity over so many `quarters`."""
    if SYSTEM in loans["portfolio"]:
        raise ModelError(
            f"{SYSTEM!r} stands for all bank loans. Rename that portfolio."
        )
    usual = pl.when(lender_class="bank").then(settings.bank_term)
    left = (pl.col("remaining_months") / 3).ceil().clip(1)
    quarters = pl.coalesce(left, usual.otherwise(settings.retail_term)).cast(pl.Int64)
    # The offered rate depends on debt service, so it cannot be used to find it.
    cost = history.funding.filter(period=history.survey_period)["cost_of_funds"].item()
    rate = (1 + pl.col("interest_rate").fill_null(max(cost, 0))) ** 0.25 - 1
    share = pl.when(rate > 0).then(rate / (1 - (1 + rate) ** -quarters))
    annuity = pl.col("balance") * share.otherwise(1 / quarters)
    return loans.with_columns(
        pl.col("portfolio").fill_null(pl.col("lender_class")),
        quarters=pl.when(pl.col("instalment").is_null()).then(quarters).otherwise(0),
        payment=pl.coalesce("instalment", annuity / 3),
    )


def _with_totals(
    households: pl.DataFrame, workers: pl.DataFrame, loans: pl.DataFrame
) -> pl.DataFrame:
    pay = pl.col("permanent_income")
    earned = workers.group_by("record").agg(
        pl.col("income").sum(),
        pay.sum(),
        unemployment_risk=(pay * pl.col("unemployment_rate")).sum() / pay.sum(),
        income_volatility=(pay * pl.col("volatility")).sum() / pay.sum(),
        workers=pl.len(),
    )
    owed = loans.group_by("record").agg(
        *(
            pl.col("balance").filter(lender_class=name).sum().alias(f"{name}_debt")
            for name in LENDER_CLASSES
        ),
        debt_service=pl.col("payment").sum(),
        loans=pl.len(),
    )
    for totals in (earned, owed):
        households = households.join(
            totals, on="record", how="left", maintain_order="left"
        ).with_columns(pl.col(totals.columns[1:]).fill_nan(0).fill_null(0))
    return households.with_columns(
        pl.col("income", "permanent_income") + pl.col("other_income"),
        pl.col("debt_service") + pl.col("mortgage_payment"),
        debt=pl.col("bank_debt") + pl.col("retail_debt"),
    )
