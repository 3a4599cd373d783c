"""The columns of each input frame, and the values that they may hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import inf

import polars as pl

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.frames import Frame, to_polars

LENDER_CLASSES = ("bank", "retail")


@dataclass(frozen=True)
class Column:
    """An empty cell, or the whole of an absent column, takes the `default`."""

    dtype: type[pl.DataType] = pl.Float64
    required: bool = False
    low: float = 0
    high: float = inf
    default: object = None


_TEXT, _NAME = Column(pl.String), Column(pl.String, required=True)
_AMOUNT, _SHARE = Column(required=True), Column(high=1)
_FLAG = Column(pl.Boolean, default=False)
_PERIOD = Column(pl.Date, required=True)
_HOUSEHOLD = {"household_id": _NAME, "wave": _TEXT}
_HOUSEHOLD |= {"implicate": Column(pl.Int64, low=1, default=1)}
_PEOPLE = {
    "age": Column(required=True, high=130),
    "education": Column(pl.Int64, required=True, low=1, high=4),
    "household_size": Column(required=True, low=1),
}

COLUMNS: dict[str, Mapping[str, Column]] = {
    "households": {
        **_HOUSEHOLD,
        "weight": _AMOUNT,
        **_PEOPLE,
        **dict.fromkeys(("is_female", "is_couple", "is_capital_region"), _FLAG),
        **dict.fromkeys(("region", "industry"), _TEXT),
        "other_income": Column(default=0),
        "liquid_assets": _AMOUNT,
        "mortgage_payment": Column(default=0),
        "consumption": Column(),
        **dict.fromkeys(("missed_payment", "is_constrained"), Column(pl.Boolean)),
    },
    "loans": {
        **_HOUSEHOLD,
        "lender_class": Column(pl.String, default="bank"),
        "portfolio": _TEXT,
        "balance": _AMOUNT,
        "instalment": Column(),
        "interest_rate": Column(high=3),
        "remaining_months": Column(),
    },
    "workers": {
        **_HOUSEHOLD,
        "worker_type": _NAME,
        "earnings": Column(),
        "is_unemployed": _FLAG,
        "jobless_income": Column(),
        "replacement_ratio": _SHARE,
    },
    "labour": {
        "worker_type": _NAME,
        "period": _PERIOD,
        **dict.fromkeys(("job_loss", "job_finding"), Column(required=True, high=1)),
        "unemployment_rate": _SHARE,
        "income_growth": Column(low=0.5, high=2),
        **dict.fromkeys(("permanent_sd", "transitory_sd", "replacement_ratio"), _SHARE),
    },
    "funding": {
        "period": _PERIOD,
        **dict.fromkeys(("cost_of_funds", "asset_return"), Column(low=-0.9, high=1)),
        **dict.fromkeys(
            ("debt_multiplier", "instalment_multiplier"), Column(default=1)
        ),
    },
    "spending": {
        "weight": _AMOUNT,
        "consumption": Column(low=-inf),
        "income": Column(low=-inf),
        **_PEOPLE,
        "income_volatility": Column(),
    },
    "economy": {"period": _PERIOD, "series": _NAME, "value": Column(low=-inf)},
    "observed": {
        "portfolio": Column(pl.String, default="system"),
        "period": _PERIOD,
        **dict.fromkeys(("npl", "enpl"), Column(low=-1, high=1)),
    },
}


def read(name: str, frame: Frame | None) -> pl.DataFrame:
    """Every column of the input `name`, typed and checked. None has no rows."""
    columns = COLUMNS[name]
    given = pl.DataFrame() if frame is None else to_polars(frame, [], list(columns))
    if given.height or (frame is not None and not given.width):
        required = [key for key, column in columns.items() if column.required]
        try:
            to_polars(frame, required)
        except ModelError as error:
            raise ModelError(f"In {name}: {error}") from error
    absent = pl.Series([None] * given.height)
    table = pl.DataFrame(
        _typed(name, given.get_column(key, default=absent).alias(key), column)
        for key, column in columns.items()
    )
    for key, column in columns.items():
        _check(name, table, key, column)
    if name == "loans":
        for lender_class in table["lender_class"].unique(maintain_order=True):
            check_choice("lender_class", lender_class, LENDER_CLASSES)
    return (
        table.filter(implicate=1).drop("implicate") if "implicate" in table else table
    )


def has_column(frame: Frame, name: str) -> bool:
    return name in to_polars(frame, [], [name]).columns


def check_unique(name: str, table: pl.DataFrame, key: Sequence[str]) -> None:
    for row in table.filter(pl.struct(key).is_duplicated()).head(1).to_dicts():
        raise ModelError(f"{name} has several rows for {subject(row)}. Keep one.")


def quarter_label(day: date) -> str:
    return f"{day.year}Q{(day.month + 2) // 3}"


def subject(row: Mapping[str, object]) -> str:
    """What a row speaks of, such as `household '7', wave '2022'`."""
    words = {"household_id": "household", "wave": "wave", "portfolio": "portfolio"}
    words["worker_type"] = "worker type"
    parts = [f"{word} {row[key]!r}" for key, word in words.items() if row.get(key)]
    if isinstance(period := row.get("period"), date):
        parts.append(quarter_label(period))
    return ", ".join(parts)


def _typed(name: str, given: pl.Series, column: Column) -> pl.Series:
    if given.dtype.is_float():
        given = given.fill_nan(None)
        # pandas holds whole numbers as floats once one of them is missing.
        if column.dtype == pl.String and (given % 1 == 0).all():
            given = given.cast(pl.Int64)
    if not given.count():
        typed = pl.Series(given.name, [None] * len(given), column.dtype)
    elif column.dtype == pl.Date:
        typed = _quarters(given)
    elif column.dtype == pl.Boolean:
        flags = {"1": True, "1.0": True, "true": True}
        flags |= {"0": False, "0.0": False, "false": False}
        typed = given.cast(pl.String).replace_strict(flags, default=None)
    else:
        typed = given.cast(column.dtype, strict=False)
        if column.dtype == pl.Int64 and given.dtype.is_float():
            typed = typed.set((given % 1 != 0).fill_null(False), None)
    if len(bad := given.filter(typed.is_null() & given.is_not_null())):
        wanted = {pl.Date: "dates, or quarters such as 2020Q1", pl.Boolean: "0 or 1"}
        wanted |= {pl.Int64: "whole numbers"}
        raise ModelError(
            f"In {name}, {given.name} holds {bad[0]!r}. It must hold "
            f"{wanted.get(column.dtype, 'numbers')}."
        )
    return typed if column.default is None else typed.fill_null(column.default)


def _quarters(given: pl.Series) -> pl.Series:
    """The first day of each value's quarter, or NULL if it is not a date."""
    if not given.dtype.is_temporal():
        quarters = {f"Q{n + 1}": f"-{3 * n + 1:02}-01" for n in range(4)}
        text = given.cast(pl.String).str.replace("[- ]?[Qq]", "Q")
        text = text.str.replace_many(quarters)
        given = text.str.to_date("%Y-%m-%d", strict=False)
    return given.dt.date().dt.truncate("1q")


def _check(name: str, table: pl.DataFrame, key: str, column: Column) -> None:
    value = pl.col(key)
    faults = {"Fill it, or drop the row": value.is_null()} if column.required else {}
    if column.dtype.is_numeric():
        top = "up" if column.high == inf else f"to {column.high:g}"
        hint = ": a fraction, not a percentage" if column.high in (1, 3) else ""
        bounds = "finite" if column.low == -inf else f"from {column.low:g} {top}{hint}"
        is_inside = value.is_between(column.low, column.high) & value.is_finite()
        faults[f"It must be {bounds}"] = ~is_inside
    for remedy, is_bad in faults.items():
        for row in table.with_row_index("row", 1).filter(is_bad).head(1).to_dicts():
            shown = "empty" if row[key] is None else f"{row[key]:g}"
            where = subject(row) or f"row {row['row']}"
            raise ModelError(f"In {name}, {key} is {shown} for {where}. {remedy}.")
