from datetime import date

import numpy as np
import polars as pl
import pytest

from support.synthetic.apc_tables import dated, planted
from vintagelab.models import apc
from vintagelab.models.errors import ModelError, NotEnoughData

AGE, PERIOD = pl.col("age"), pl.col("period")
TABLE = planted()
ALL, WEIGHTED = {"window": "all"}, {"weight": "weight"}


def spoil(column, value, table=TABLE):
    """The table with one entry replaced, at age 1 and period 2."""
    table = table.clone()
    table[14, column] = value
    return table


def monthly_vintages_seen_quarterly():
    return dated(planted(24, 24, triangle=True).filter(PERIOD % 3 == 2))


def with_cells(*cells):
    extra = [{"age": age, "period": period, "value": 1.0} for age, period in cells]
    return pl.concat([TABLE, pl.DataFrame(extra)], how="diagonal")


TOO_LITTLE = {
    "has no rows.*at least 3 ages": (TABLE.clear(), {}),
    "Too few periods have a value: 0": (TABLE.with_columns(value=None), {}),
    "Too few periods have a value: 1": (dated(planted(5, 1)), {}),
    "Too few periods have a value: 2.*3 periods": (planted(5, 2), ALL),
    "Too few ages have a value up to max_age=1: 2": (TABLE, {"max_age": 1}),
    'no full rectangle of 3 ages by 3.*window="all"': (
        planted(4, 4, triangle=True),
        {},
    ),
    "Too few cells: 6 for 6 parameters": (planted(3, 3, triangle=True), ALL),
    "constant: 0 in all 96 cells": (TABLE.with_columns(value=0), {}),
    "constant: 0.1 in all 96 cells": (TABLE.with_columns(value=0.1), WEIGHTED),
    "disconnected.*vintages links period 2019-01-01 to period 2020-04-01": (
        dated(planted(4, 20).filter(~PERIOD.is_between(5, 14))),
        {},
    ),
    "disconnected.*ages links period 0 to period 50": (with_cells((20, 50)), ALL),
    "ages step by 1 and periods by 3 months": (monthly_vintages_seen_quarterly(), {}),
}

NOT_VALID = {
    "no column 'vale'. Did you mean 'value'": (TABLE, {"value": "vale"}),
    "no spec 'apc'. Did you mean 'APC'": (TABLE, {"spec": "apc"}),
    "no window 'full'.*balanced, all": (TABLE, {"window": "full"}),
    "max_age must be a whole number from 0 up, not -1": (TABLE, {"max_age": -1}),
    "duplicate cells in 2 of 97 rows, first at age 1, period 2.*one segment": (
        pl.concat([TABLE, TABLE[14]]),
        {},
    ),
    r"'value' is not finite.*age 1, period 2 \(nan\)": (
        spoil("value", float("nan")),
        {},
    ),
    r"'value' is not finite.*\(inf\)": (spoil("value", float("inf")), {}),
    r"'weight' is negative.*age 1, period 2 \(-1.0\)": (spoil("weight", -1), WEIGHTED),
    "'weight' is negative, NULL": (spoil("weight", None), WEIGHTED),
    r"'weight' is .* not finite.*\(nan\)": (spoil("weight", float("nan")), WEIGHTED),
    "weights are too uneven": (
        TABLE.with_columns(weight=1e14 ** (AGE == PERIOD).cast(float)),
        WEIGHTED,
    ),
    "'age' is NULL in 1 of 96 rows": (spoil("age", None), {}),
    "'age' must hold whole numbers, not 0.5": (TABLE.with_columns(AGE / 2), {}),
    "'value' must hold numbers.*String": (TABLE.cast({"value": pl.String}), {}),
    "'period' must hold dates or whole numbers": (
        TABLE.cast({"period": pl.String}),
        {},
    ),
    "holds 2019-03-15.*all first days": (
        spoil("period", date(2019, 3, 15), dated(TABLE)),
        {},
    ),
    "dates written as numbers, such as 201901": (
        dated(planted(8, 20)).with_columns(PERIOD.dt.strftime("%Y%m").cast(int)),
        {},
    ),
    "'vintage' is not period minus age": (
        spoil("vintage", date(2001, 1, 1), dated(TABLE)),
        {},
    ),
    "does not show what an age counts.*Add a 'vintage'": (
        monthly_vintages_seen_quarterly().drop("vintage"),
        {},
    ),
    "limit is 5,000": (planted(3, 2600), {}),
}


@pytest.mark.parametrize("message", TOO_LITTLE)
def test_too_little_data_says_what_is_needed(message):
    table, arguments = TOO_LITTLE[message]
    with pytest.raises(NotEnoughData, match=message):
        apc.intrinsic(table, **arguments)


@pytest.mark.parametrize("message", NOT_VALID)
def test_bad_input_is_named_and_never_passes_for_too_little(message):
    table, arguments = NOT_VALID[message]
    with pytest.raises(ModelError, match=message) as raised:
        apc.intrinsic(table, **arguments)
    assert not isinstance(raised.value, NotEnoughData)


def test_three_by_three_is_enough():
    assert apc.intrinsic(planted(3, 3), spec="APC").info["residual_df"].item() == 1


def test_refuses_exactly_the_sparse_tables_that_lack_rank():
    outcomes = set()
    for seed in range(150):
        table = planted(6, 7).sample(28 - seed % 6, seed=seed)
        age, period = table["age"].to_numpy(), table["period"].to_numpy()
        x = np.hstack([f[:, None] == np.unique(f) for f in (age, period, period - age)])
        # Two redundant constants and the straight line are the expected shortfall.
        is_sound = np.linalg.matrix_rank(x) == x.shape[1] - 3 < len(table)
        try:
            apc.intrinsic(table, window="all")
            outcome = "fitted"
        except NotEnoughData as error:
            outcome = str(error).split(":")[0]
        assert (outcome == "fitted") == is_sound
        outcomes.add(outcome)
    assert {
        "fitted",
        "The table is disconnected",
        "The cells overlap too little",
    } <= outcomes
