"""Who the borrowers are, on a survey small enough to add up by hand."""

import polars as pl
import pytest

from support.synthetic.surveys import quarters
from vintagelab.models import household


@pytest.fixture(scope="module")
def run():
    """Household n earns 1,000 n. The first five owe north, and weigh 4, 1, 1, 1, 3."""
    ids = range(1, 8)
    households = pl.DataFrame(
        {"household_id": ids, "weight": [4, 1, 1, 1, 3, 5, 5]}
    ).with_columns(
        age=40, education=2, household_size=1, liquid_assets=0, mortgage_payment=100
    )
    # The fourth has two workers, who earn 1,000 and 3,000.
    workers = {
        "household_id": [*ids, 4],
        "earnings": [1000, 2000, 3000, 1000, 5000, 6000, 7000, 3000],
        "worker_type": ["risky"] * 4 + ["safe"] * 4,
    }
    loans = {
        "household_id": [1, 2, 3, 4, 5, 5, 6, 6],
        "portfolio": ["north"] * 6 + ["south", "store"],
        "lender_class": ["bank"] * 7 + ["retail"],
        "balance": [1200, 1200, 1200, 1200, 600, 600, 2000, 1600],
        "instalment": [100, 100, 100, 100, 50, 50, 100, 100],
    }
    funding = pl.DataFrame({"period": quarters(8), "cost_of_funds": 0.02})
    labour = pl.DataFrame(
        {"worker_type": ["risky", "safe"], "job_loss": [0.05, 0.01]}
    ).with_columns(job_finding=0.3, replacement_ratio=1.0)
    return household.simulate(
        households,
        labour.join(funding.select("period"), how="cross"),
        funding,
        workers=pl.DataFrame(workers),
        loans=pl.DataFrame(loans),
        draws=200,
    )


def test_job_risk_is_by_weight_and_workers_count_by_their_pay(run):
    # Weights add up to 4, 5, 6, 7 and 10, against marks of 2.5, 5 and 7.5.
    banks = run.job_risk.filter(debtor_type="banks only")
    assert banks["earnings"].to_list() == [1000, 2000, 5000]
    # From the safest: 0.01 weighs 3, the fourth's 0.02 weighs 1, and 0.05 weighs 6.
    assert banks["job_loss"].to_list() == pytest.approx([0.01, 0.05, 0.05])
    assert banks["unemployment_rate"][0] == pytest.approx(0.01 / 0.31)


def test_a_group_too_small_for_quartiles_has_only_its_count(run):
    others = run.job_risk.filter(pl.col("debtor_type") != "banks only")
    assert set(others.select("debtor_type", "households", "earnings").rows()) == {
        ("banks and retailers", 1, None),
        ("no debt", 1, None),
    }


def test_a_customer_with_two_loans_counts_once(run):
    north = run.customers.filter(portfolio="north")
    assert north["households"].to_list() == [5] * 3
    assert north["income"].to_list() == [1000, 2000, 5000]
    # Each owes 1,200 and pays 200. From the richest, weights add to 3, 4, 5, 6, 10.
    incomes = 5000, 3000, 1000
    expected = [pytest.approx((1200 / (12 * y), 200 / y)) for y in incomes]
    assert north.select("debt_to_income", "debt_service_to_income").rows() == expected


def test_loans_fall_in_the_quintiles_of_all_households(run):
    # Each fifth weighs 4, so they end at incomes of 1,000, 5,000, 6,000 and 7,000.
    system = run.quintiles.filter(level="system")
    assert system["households"].to_list() == [1, 4, 1, 0, 0]
    assert system["customer_share"].to_list() == pytest.approx(
        [4 / 15, 6 / 15, 5 / 15, 0, 0]
    )
    balances = pl.Series([4 * 1200, 6 * 1200, 5 * 2000, 0, 0])
    assert system["balance_share"].to_list() == pytest.approx(list(balances / 22_000))
