from datetime import datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from vintagelab.models.errors import ModelError
from vintagelab.models.frames import to_polars


@pytest.mark.parametrize(
    "kind", [pl.DataFrame, pd.DataFrame, pa.table, pa.record_batch]
)
def test_keeps_the_named_columns_with_decimals_as_floats(kind):
    frame = kind({"amount": [Decimal("1.25"), None], "age": [1, 2], "other": [3, 4]})
    table = to_polars(frame, ["amount"], optional=["age", "absent"])
    assert table.schema == {"amount": pl.Float64, "age": pl.Int64}
    assert table.rows() == [(1.25, 1), (None, 2)]


def test_pandas_nan_is_null_and_its_periods_are_first_days():
    frame = pd.DataFrame(
        {
            "value": [float("nan")],
            "period": pd.period_range("2020Q2", periods=1, freq="Q"),
        }
    )
    assert to_polars(frame, ["value", "period"]).rows() == [
        (None, datetime(2020, 4, 1))
    ]


def test_a_mixed_pandas_column_matters_only_when_asked_for():
    frame = pd.DataFrame({"age": [1, 2], "note": [1, "x"]})
    assert to_polars(frame, ["age"]).columns == ["age"]
    with pytest.raises(ModelError, match="'note' mixes types"):
        to_polars(frame, ["note"])


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (
            pl.DataFrame({"Age": [1], "x": [1]}),
            "Did you mean 'Age'. Choose from: Age, x",
        ),
        (pd.DataFrame([[1, 2]], columns=["age", "age"]), "More than one column"),
        ([1, 2], "Polars, pandas or Arrow frame, not a list"),
    ],
)
def test_errors(frame, message):
    with pytest.raises(ModelError, match=message):
        to_polars(frame, ["age"])
