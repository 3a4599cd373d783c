"""The consumption kernel, -discount * growth ** -aversion, at any risk aversion."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.columns import as_floats

SOURCES = ("kernel_1", "kernel_2")
"""Their ratio is 1 / growth, so they give the kernel at any other risk aversion."""


def _name(aversion: float) -> str:
    """0.5 as `kernel_0_5`."""
    return "kernel_" + np.format_float_positional(aversion, trim="-").replace(".", "_")


def aversion_of(factor: str) -> str | None:
    """`kernel_0_5` as "0.5", or None if the factor is not a kernel."""
    aversion = factor.removeprefix("kernel_").replace("_", ".", 1)
    is_kernel = factor.startswith("kernel_") and aversion.replace(".", "").isdigit()
    return aversion if is_kernel else None


def kernels(rows: pl.DataFrame, aversions: Sequence[float]) -> list[pl.Series]:
    if not all(name in rows and rows[name].count() for name in SOURCES):
        raise ModelError(
            "risk_aversions needs the columns kernel_1 and kernel_2 of "
            "marts.risk_series. Name a series in [factors] consumption."
        )
    one, two = (as_floats(rows[name]) for name in SOURCES)
    return [
        (one * (two / one) ** (aversion - 1)).alias(_name(aversion))
        for aversion in aversions
    ]
