"""The demo's cards and cash come on top of its term loans, and change none."""

from dataclasses import replace

import polars as pl
import pytest

from vintagelab.pipelines.demo import World

PLAIN = World(months=60)


@pytest.fixture(scope="module")
def tape(run):
    return run(replace(PLAIN, cards_per_loan=0.1, has_cash=True), 2_000)[1]


def test_term_loans_behave_as_they_do_alone(run, tape):
    alone = run(PLAIN, 2_000)[1]
    loans = tape.filter(pl.col("product") != "card").drop_nulls("days_past_due")
    assert loans[alone.columns].equals(alone)


def test_totals_to_date_never_fall(tape):
    rises = pl.col("recovered", "interest_paid", "fees_paid").diff().over("loan_id")
    assert min(tape.select(rises).min().row(0)) == 0


def test_recoveries_follow_a_write_off_for_two_years(tape):
    lost = tape.filter(status="written_off")
    months = (pl.col("age") - pl.col("age").min().over("loan_id")).max()
    assert 20 < lost.select(months).item() <= 24
    assert (lost["recovered"] < lost["lost_principal"]).all()
    assert tape.filter(pl.col("status") != "written_off")["recovered"].max() == 0


def test_the_demos_card_alone_does_not_earn_its_losses(demo):
    assert demo.column("""
        select segment from marts.returns_by_segment
        where segment_by = 'product' and as_of = (select max(as_of) from core.periods)
        group by segment having sum(income_amount) < sum(net_lost_amount)""") == [
        "card"
    ]
