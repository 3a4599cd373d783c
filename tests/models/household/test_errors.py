import subprocess
import sys
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from support.synthetic.surveys import quarters, survey
from vintagelab.models import household
from vintagelab.models.errors import ModelError, NotEnoughData

FRAMES = survey(200)
SEVENTH = pl.int_range(pl.len()) == 7


def spoilt(name, column, value):
    bad = pl.when(SEVENTH).then(pl.lit(value)).otherwise(column).alias(column)
    return {name: FRAMES[name].with_columns(bad)}


def without_2001q4(name):
    return {name: FRAMES[name].filter(~SEVENTH)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (spoilt("households", "weight", -2), "weight is -2 for household '7'"),
        (spoilt("households", "weight", float("nan")), "weight is empty for"),
        (spoilt("households", "education", 9), "must be from 1 to 4"),
        (spoilt("households", "household_id", 8), "several rows for household '8'"),
        (spoilt("households", "missed_payment", 2), "holds 2. It must hold 0 or 1"),
        (
            spoilt("labour", "job_loss", 3.2),
            "job_loss is 3.2 for worker type 'manual', 2001Q4. It must be from 0 to 1",
        ),
        (spoilt("labour", "income_growth", 0.01), "income_growth is 0.01"),
        (spoilt("workers", "worker_type", "miner"), "'miner' has no rows in labour"),
        (spoilt("workers", "household_id", 999), "'999'.* households has no such"),
        (spoilt("loans", "lender_class", "banks"), "Did you mean 'bank'"),
        (spoilt("loans", "portfolio", "system"), "Rename that portfolio"),
        (spoilt("loans", "balance", float("inf")), "balance is inf"),
        (spoilt("funding", "cost_of_funds", 4.5), "a fraction, not a percentage"),
        (spoilt("funding", "cost_of_funds", None), "funding has a gap.* 2001Q4"),
        (spoilt("funding", "period", date(2000, 2, 1)), "several rows for 2000Q1"),
        (without_2001q4("funding"), "funding has a gap.* 2001Q4"),
        (without_2001q4("labour"), "labour has a gap.* 'manual', 2001Q4"),
        ({"loans": FRAMES["loans"].drop("balance")}, "In loans: .*no column 'balance'"),
        (
            {"observed": pl.DataFrame({"period": quarters(9), "portfolio": "nort"})},
            "Did you mean 'north'",
        ),
        ({"design": "windows"}, "Did you mean 'window'"),
        ({"stresses": "rate"}, "must be a list"),
        ({"stresses": ["rates"]}, "Did you mean 'rate'"),
        ({"start": "2001Q1"}, "start must be a date"),
        (spoilt("households", "education", 2.5), "2.5. It must hold whole numbers"),
        ({"draws": 0}, "draws must be a whole number from 1 up"),
        ({"threads": 0}, "threads must be"),
        ({"loss_given_default": 50}, "from 0 to below 1, not 50"),
        ({"survey_period": date(1990, 1, 1)}, "1990Q1, outside"),
        ({"coefficients": {"bank": {"intercept": 0, "income": 1}}}, "'log_income'"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ModelError, match=message):
        household.simulate(**FRAMES | {"draws": 50} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"horizon": 21}, "needs 21 quarters .* share 20"),
        ({"horizon": 11, "design": "continuous"}, "needs 22 quarters"),
        ({"start": date(2030, 1, 1)}, "share 0"),
        ({"households": FRAMES["households"].clear()}, "no households"),
        ({"loans": None}, "No household has a consumer loan"),
        ({"funding": FRAMES["funding"].clear()}, "no cost_of_funds"),
        ({"spending": FRAMES["spending"].head(20)}, "spending has 20 rows"),
    ],
)
def test_too_little_data_is_named(change, message):
    with pytest.raises(NotEnoughData, match=message):
        household.simulate(**FRAMES | {"draws": 50} | change)


def test_spending_by_the_year_is_doubted():
    yearly = FRAMES["spending"].with_columns(pl.col("income", "consumption") * 12)
    found = household.simulate(**FRAMES | {"spending": yearly}, draws=50)
    assert "Both must be monthly" in found.info["warnings"].item()
    assert "Raise draws" in found.info["warnings"].item()


def test_without_bank_loans_there_is_no_system_and_no_beta():
    stores = FRAMES["loans"].filter(lender_class="retail")
    found = household.simulate(**FRAMES | {"loans": stores}, draws=500)
    assert set(found.series["level"]) == {"portfolio", "segment"}
    assert found.series["system_npl"].count() == 0
    assert found.risk["npl_level_beta"].count() == 0


def test_pandas_arrow_streams_and_quarters_as_text_give_the_same_result():
    frames = {name: frame.to_pandas() for name, frame in FRAMES.items()}
    frames["labour"] = FRAMES["labour"].to_arrow().to_reader()
    days = frames["funding"].period
    frames["funding"]["period"] = days.dt.to_period("Q").dt.strftime("%Y-Q%q")
    first, second = (household.simulate(**f, draws=300) for f in (FRAMES, frames))
    assert_frame_equal(first.series, second.series)


def test_only_the_first_imputed_copy_counts():
    copies = {
        name: pl.concat(FRAMES[name].with_columns(implicate=n) for n in (2, 1))
        for name in ("households", "workers", "loans")
    }
    once, twice = (
        household.simulate(**f, draws=300) for f in (FRAMES, FRAMES | copies)
    )
    assert_frame_equal(once.series, twice.series)


def test_importing_the_model_loads_no_heavy_package():
    code = (
        "import sys, vintagelab.models.household\n"
        "assert not {'numba', 'scipy', 'statsmodels'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
