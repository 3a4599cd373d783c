import polars as pl
import pytest

from vintagelab.pipelines.demo import simulate


@pytest.fixture(scope="session")
def run():
    """Simulate a world: its loans, and its tape with each loan's columns and age."""

    def run(world, loans, seed=0):
        months = list(simulate(world, loans=loans, seed=seed))
        granted = pl.concat(
            month.loans.with_columns(vintage=month.period) for month in months
        )
        tape = pl.concat(
            month.snapshots.with_columns(period=month.period) for month in months
        ).join(granted, on=["loan_id", "lender"], how="left", maintain_order="left")
        period, vintage = pl.col("period").dt, pl.col("vintage").dt
        years = period.year() - vintage.year()
        return granted, tape.with_columns(
            age=12 * years + period.month() - vintage.month(),
            is_default=(pl.col("days_past_due") > 90) & (pl.col("arrears") > 50),
        )

    return run
