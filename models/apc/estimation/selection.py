"""How well each spec fits, and which one wins."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import log
from typing import Literal

import numpy as np

from vintagelab.models.apc.estimation.design import SPECS, Spec
from vintagelab.models.apc.inputs.cells import Cells
from vintagelab.models.errors import NotEnoughData
from vintagelab.models.shared.arrays import Floats

# Residuals below this share of the values are rounding errors.
ROUNDING = 1e-13


@dataclass(frozen=True)
class Score:
    df: float
    sigma2: float
    r2: float
    adj_r2: float
    bic: float
    l1_ratio: float | None = None
    penalty: float | None = None
    cv_error: float | None = None


def candidates(
    spec: Literal["best", Spec], check: Callable[[Spec], None]
) -> tuple[Spec, ...]:
    """The specs to fit. `check` raises for one that the table cannot bear.

    "best" needs all seven, or a factor would lose for want of data. A spec that is
    asked for needs only itself, and is compared with whichever others pass.
    """
    if spec in ("best", "APC"):
        check("APC")
        return SPECS
    check(spec)
    passed = []
    for name in SPECS:
        with suppress(NotEnoughData):
            check(name)
            passed.append(name)
    return tuple(passed)


def check_varies(cells: Cells) -> None:
    if np.ptp(cells.value) <= _rounding(cells):
        raise NotEnoughData(
            f"The value is constant: {cells.value[0]:g} in all {len(cells):,} cells of "
            "the window. A fit needs a value that varies."
        )


def score(cells: Cells, fitted: Floats, df: float) -> Score:
    n, value, weight = len(cells), cells.value, cells.weight
    is_perfect = np.abs(value - fitted).max() <= _rounding(cells)
    rss = 0.0 if is_perfect else float(weight @ (value - fitted) ** 2)
    unexplained = rss / float(weight @ (value - weight @ value / n) ** 2)
    # Perfect fits share one finite first term of BIC, so the smallest of them wins.
    variance = _rounding(cells) ** 2 if is_perfect else rss / n
    return Score(
        df=df,
        sigma2=rss / (n - df),
        r2=1 - unexplained,
        adj_r2=1 - unexplained * (n - 1) / (n - df),
        bic=n * log(variance) + df * log(n),
    )


def choose(scores: Mapping[Spec, Score], spec: Literal["best", Spec]) -> Spec:
    if spec != "best":
        return spec
    perfect = [name for name in scores if scores[name].sigma2 == 0]
    return min(perfect or scores, key=lambda name: scores[name].bic)


def _rounding(cells: Cells) -> float:
    return ROUNDING * float(np.abs(cells.value).max())
