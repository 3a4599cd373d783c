"""Complete any cumulative triangle by the chain ladder."""

from typing import get_args

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData, check_choice
from vintagelab.models.forecast import charts
from vintagelab.models.forecast.projection.intervals import check_level
from vintagelab.models.forecast.projection.mack import LastSigma, develop
from vintagelab.models.forecast.tables import ChainLadderFrames
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.results import Plots, Result
from vintagelab.models.shared import summary as text
from vintagelab.models.shared.arguments import check_fraction, check_number
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.shared.columns import check_numbers
from vintagelab.models.shared.regression import z_value


class ChainLadder(ChainLadderFrames, Result):
    """A completed triangle. `vintage` and `age` keep the types that they came with."""

    def __repr__(self) -> str:
        return f"<forecast.ChainLadder: {self.ultimates.height:,} vintages>"

    def _plots(self) -> Plots:
        return {"curves": charts.ladder(self)}

    def summary(self) -> str:
        """Each vintage's latest and ultimate value."""
        rows = self.ultimates.select("vintage", "latest", "ultimate", "std_error")
        tail = "Nothing is added past the oldest age."
        if self.tail != 1:
            tail = f"A tail factor of {self.tail:g} is assumed, with no error."
        return text.summary(
            "Chain ladder", text.table(rows.columns, rows.rows()), text.notes([tail])
        )


def chain_ladder(
    frame: Frame,
    vintage: str = "vintage",
    age: str = "age",
    value: str = "value",
    *,
    exposure: str | None = None,
    tail: float = 1.0,
    level: float = 0.9,
    last_sigma: LastSigma = "log-linear",
    min_developed: float = 0.0,
) -> ChainLadder:
    """Complete cumulative values by volume-weighted factors, with Mack's errors.

    A 0 is a value, and NULL a missing one. A vintage that factors cannot complete,
    such as one still at 0, is completed by Bornhuetter-Ferguson, with no interval.

    Args:
        frame: A Polars, pandas or Arrow frame, with a row for each vintage and age.
        exposure: A column of each vintage's size, which scales Bornhuetter-Ferguson's
            prior. Without it, vintages are taken to be of one size.
        tail: An assumed factor from the oldest age to the ultimate.
        level: The share of outcomes that an interval should hold.
        last_sigma: How to set the variance of a factor that rests on one vintage:
            by a log-linear trend, or by the rule in Mack's paper.
        min_developed: Bornhuetter-Ferguson also completes a vintage at an age that
            usually shows less than this share of the value at the oldest age.

    Raises:
        NotEnoughData: There are fewer than two ages, or every value is 0.
        ModelError: An argument, a column or a cell is not valid.
    """
    check_level(level)
    check_choice("last_sigma", last_sigma, get_args(LastSigma))
    check_number("tail", tail, "above 0, such as 1.05", lambda x: x > 0)
    check_fraction("min_developed", min_developed)
    cells = _read(frame, vintage, age, value, exposure)
    vintages, ages = cells["vintage"].unique().sort(), cells["age"].unique().sort()
    rows, columns = (cells[c].rank("dense").to_numpy() - 1 for c in ("vintage", "age"))
    triangle = np.full((len(vintages), len(ages)), np.nan)
    triangle[rows, columns] = cells["value"].to_numpy()
    sizes = np.zeros(len(vintages))
    np.maximum.at(sizes, rows, cells["exposure"].to_numpy())

    found = develop(triangle, sizes, last_sigma, min_developed)
    latest = triangle[np.arange(len(vintages)), found.latest]
    errors = np.sqrt(found.variances)
    row, column = np.nonzero(~np.isnan(found.values))
    is_forecast = column > found.latest[row]
    curve, ultimate = found.values[row, column], found.values[:, -1] * tail
    methods = np.where(found.uses_prior, "bornhuetter_ferguson", "chain_ladder")
    return ChainLadder(
        factors=pl.DataFrame(
            {"age": ages[:-1], "factor": found.factors, "sigma": found.sigmas}
        ).fill_nan(None),
        ultimates=pl.DataFrame(
            {"vintage": vintages, "latest": latest, "ultimate": ultimate}
            | _interval(latest, ultimate, errors[:, -1] * tail, level)
            | {"method": methods}
        ).fill_nan(None),
        curves=pl.DataFrame(
            {"vintage": vintages[row], "age": ages[column], "value": curve}
            | _interval(latest[row], curve, errors[row, column], level)
            | {"is_forecast": is_forecast}
        ).fill_nan(None),
        tail=tail,
    )


@np.errstate(divide="ignore", invalid="ignore")
def _interval(
    latest: Floats, value: Floats, error: Floats, level: float
) -> dict[str, Floats]:
    """Log-normal for a rise, which cannot be negative; otherwise normal."""
    z, rise = z_value(level), value - latest
    spread = np.sqrt(np.log1p((error / rise) ** 2))
    lower, upper = (
        np.where(
            rise > 0,
            latest + rise * np.exp(side * spread - spread**2 / 2),
            value + side * error,
        )
        for side in (-z, z)
    )
    return {"std_error": error, "lower": lower, "upper": upper}


def _read(
    frame: Frame, vintage: str, age: str, value: str, exposure: str | None
) -> pl.DataFrame:
    numbers = [age, value, *([exposure] if exposure else [])]
    source = to_polars(frame, [vintage, *numbers])
    for name in numbers:
        check_numbers(source[name])
    cells = source.select(
        vintage=vintage,
        age=age,
        value=pl.col(value).cast(pl.Float64),
        exposure=pl.col(exposure).cast(pl.Float64) if exposure else pl.lit(1.0),
    ).drop_nulls("value")
    amount, size = pl.col("value"), pl.col("exposure")
    for is_sound, fault in (
        (
            pl.col("vintage").is_not_null() & pl.col("age").is_finite(),
            "A value has no vintage or no age",
        ),
        (
            pl.struct("vintage", "age").is_unique(),
            "There are duplicate cells, as when segments share a table",
        ),
        (amount.is_finite() & (amount >= 0), f"{value!r} is negative or not finite"),
        (size.is_finite() & (size > 0), f"{exposure!r} is not above 0"),
    ):
        if (bad := cells.filter(~is_sound.fill_null(False))).height:
            raise ModelError(
                f"{fault}, first at vintage {bad['vintage'][0]}, age {bad['age'][0]}. "
                "Correct or remove such rows."
            )
    if cells["age"].n_unique() < 2 or not cells["value"].sum():
        raise NotEnoughData("A chain ladder needs two ages, and a value above 0.")
    return cells
