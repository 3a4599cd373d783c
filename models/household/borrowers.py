"""Who the borrowers are, as surveyed. Nothing here is simulated."""

from collections.abc import Sequence

import polars as pl

from vintagelab.models.household.inputs.cells import weighted_quantile
from vintagelab.models.household.inputs.survey import SYSTEM, Survey
from vintagelab.models.household.tables import (
    CUSTOMERS,
    DEBTOR_TYPES,
    FEWEST_FOR_QUARTILES,
    JOB_RISK,
    QUARTILES,
    QUINTILES,
)

_LENDER = ["level", "portfolio"]


def job_risk(survey: Survey) -> pl.DataFrame:
    """Of households with a worker, each of whom counts by permanent income."""
    pay = pl.col("permanent_income")
    risks = {name: pl.col(name) for name in ("unemployment_rate", "job_loss")}
    risks["job_finding"] = pl.col("job_finding")
    risks["income_volatility"] = pl.col("volatility")
    risks["replacement_ratio"] = pl.coalesce("own_ratio", "replacement_ratio")
    jobs = survey.workers.group_by("record").agg(
        pl.col("earnings").sum(),
        **{name: (pay * risk).sum() / pay.sum() for name, risk in risks.items()},
    )
    bank, retail = pl.col("bank_debt") > 0, pl.col("retail_debt") > 0
    cases = bank & ~retail, bank & retail, ~bank & retail, ~bank & ~retail
    named = zip(cases, DEBTOR_TYPES, strict=True)
    kind = pl.coalesce(pl.when(case).then(pl.lit(name)) for case, name in named)
    rows = survey.households.select("record", "weight", "income", debtor_type=kind)
    measures = [*risks, "earnings", "income"]
    rows = rows.join(jobs, on="record").drop_nans()
    return JOB_RISK.from_rows(_quartiles(rows, ["debtor_type"], measures))


def customers(survey: Survey) -> pl.DataFrame:
    floored = pl.col("income", "permanent_income").clip(survey.income_floor)
    rows = _by_lender(survey).with_columns(floored.name.prefix("floored_"))
    rows = rows.with_columns(
        debt_to_income=pl.col("debt") / (12 * pl.col("floored_permanent_income")),
        debt_service_to_income=pl.col("debt_service") / pl.col("floored_income"),
    )
    measures = ["income", "debt_to_income", "debt_service_to_income"]
    return CUSTOMERS.from_rows(_quartiles(rows, _LENDER, measures))


def quintiles(survey: Survey) -> pl.DataFrame:
    key, rows = [*_LENDER, "income_quintile"], _by_lender(survey)
    sums = rows.group_by(key).agg(
        households=pl.len(),
        customer_share=pl.col("weight").sum(),
        balance_share=(pl.col("weight") * pl.col("balance")).sum(),
    )
    fifths = pl.DataFrame({"income_quintile": range(1, 6)})
    grid = rows.select(_LENDER).unique().join(fifths, how="cross")
    sums = grid.join(sums, on=key, how="left").fill_null(0).sort(key)
    shares = pl.col("customer_share", "balance_share")
    return QUINTILES.frame(sums.with_columns(shares / shares.sum().over(_LENDER)))


def _by_lender(survey: Survey) -> pl.DataFrame:
    """A row for each portfolio, or the system, and each household that owes it."""
    banks = survey.loans.filter(lender_class="bank")
    loans = pl.concat(
        [
            banks.with_columns(level=pl.lit("system"), portfolio=pl.lit(SYSTEM)),
            survey.loans.with_columns(level=pl.lit("portfolio")),
        ]
    )
    owed = loans.group_by(*_LENDER, "record").agg(pl.col("balance").sum())
    rows = owed.join(survey.households.filter(pl.col("weight") > 0), on="record")
    return rows.sort(*_LENDER, "record")


def _quartiles(
    rows: pl.DataFrame, key: Sequence[str], measures: Sequence[str]
) -> list[dict[str, object]]:
    groups = rows.filter(pl.col("weight") > 0).sort(*key, "record").partition_by(key)
    return [
        {name: group[name][0] for name in key}
        | {"quantile": level, "households": group.height}
        | {
            name: weighted_quantile(
                group[name].to_numpy(), group["weight"].to_numpy(), level
            )
            for name in measures
            if group.height >= FEWEST_FOR_QUARTILES
        }
        for group in groups
        for level in QUARTILES
    ]
