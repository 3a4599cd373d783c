from datetime import date

import polars as pl
import pytest

from support.synthetic.apc_tables import assert_close, dated, effect, planted
from vintagelab.models import apc

TABLE = planted(12, 12, triangle=True)
KEYS = ["vintage", "period", "age"]


def assert_same_fit(table, like):
    """`table` fits as the integer table does, and its cells are those of `like`."""
    fit = apc.intrinsic(table, window="all")
    assert_close(
        fit.effects["estimate"], apc.intrinsic(TABLE, window="all").effects["estimate"]
    )
    joined = like.join(fit.fitted, on=KEYS)
    assert len(joined) == len(TABLE)
    assert joined["observed"].equals(joined["value"])
    return fit


@pytest.mark.parametrize("months", [1, 3, 6, 12])
@pytest.mark.parametrize("last_days", [[], ["period"], ["period", "vintage"]])
@pytest.mark.parametrize("has_vintage", [True, False])
def test_any_book_joins_back_on_first_days(months, last_days, has_vintage):
    lexis = dated(TABLE, months)
    table = lexis.with_columns(
        pl.col(name).dt.offset_by(f"{months}mo").dt.offset_by("-1d")
        for name in last_days
    )
    fit = assert_same_fit(table if has_vintage else table.drop("vintage"), lexis)

    assert fit.info["months_per_age"].item() == months
    first = fit.effects.filter(factor="vintage").select("level", "date").row(0)
    assert first == (2019 * 12 + 1, date(2019, 1, 1))
    is_guess = months > 1 and not has_vintage
    assert ("taken to count" in (fit.info["warnings"].item() or "")) == is_guess


@pytest.mark.parametrize("dropped", [[], ["vintage"]])
def test_quarters_with_ages_in_months(dropped):
    lexis = dated(TABLE, 3).with_columns(pl.col("age") * 3)
    assert_same_fit(lexis.drop(dropped), lexis)


def test_ages_that_start_at_one_keep_their_vintages():
    lexis = dated(TABLE, 3).with_columns(pl.col("age") + 1)
    assert_same_fit(lexis, lexis)


def test_vintage_labels_settle_the_unit():
    lexis = dated(TABLE, 3)
    fit = assert_same_fit(
        lexis.with_columns(pl.col("vintage").dt.strftime("%b %y")), lexis
    )
    assert fit.info["warnings"].item() is None


def test_datetimes_are_read_in_their_own_time_zone():
    lexis = dated(TABLE)
    local = (
        pl.col("period", "vintage").cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo")
    )
    assert_same_fit(lexis.with_columns(local), lexis)


def test_integer_periods_keep_their_levels_and_have_no_dates():
    table = TABLE.with_columns(pl.col("age") * 5.0, pl.col("period") * 5 + 1960)
    fit = apc.intrinsic(table, window="all")

    assert effect(fit, "vintage", "level").tolist() == list(range(1960, 2020, 5))
    assert fit.effects["date"].count() == 0
    cells = fit.fitted.join(table.cast({"age": int}), on=["age", "period"])
    assert cells["observed"].equals(cells["value"])
    assert len(cells) == len(table)
    assert (cells["period"] - cells["age"]).equals(cells["vintage"])
    assert (fit.fitted["period_level"] - fit.fitted["age"]).equals(
        fit.fitted["vintage_level"]
    )
