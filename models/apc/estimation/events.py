"""Events among loans at risk as rates, and whether a binomial model can fit them."""

from dataclasses import replace

import numpy as np
import polars as pl

from vintagelab.models.apc.estimation.design import Design, Spec, factors_of
from vintagelab.models.apc.estimation.selection import check_varies
from vintagelab.models.apc.inputs.cells import Cells
from vintagelab.models.errors import NotEnoughData


def as_rates(counts: Cells) -> Cells:
    rate = pl.col("value") / pl.col("weight")
    return replace(counts, table=counts.table.with_columns(value=rate))


def check_events(cells: Cells) -> None:
    if not cells.value.any():
        raise NotEnoughData(
            f"There are no events: {cells.response!r} is 0 in all {len(cells):,} cells "
            "of the window. A hazard needs some."
        )
    check_varies(cells)


def check_estimable(design: Design, spec: Spec, is_smoothed: bool) -> None:
    design.check_identified(spec, is_smoothed)
    if not is_smoothed:
        _check_finite(design, spec)


def _check_finite(design: Design, spec: Spec) -> None:
    """Refuse a table on which the plain likelihood has no maximum."""
    cells, advice = design.cells, "Leave penalty out, or set it above 0."
    for kind, share in (("no", cells.value), ("nothing but", 1 - cells.value)):
        totals = design.totals(share)
        for factor in factors_of(spec):
            columns = design.columns[factor]
            if len(empty := design.levels[factor][totals[columns] == 0]):
                raise NotEnoughData(
                    f"The {factor} {cells.label(factor, empty[0])} has {kind} events, "
                    f"so with penalty=0 its effect is infinite. {advice}"
                )
    if _is_separated(design, spec):
        raise NotEnoughData(
            "Some effects together can fit cells with no events, or nothing but "
            f"events, exactly. With penalty=0 they are infinite. {advice}"
        )


def _is_separated(design: Design, spec: Spec) -> bool:
    """Whether effects can fit rates of 0 or 1 ever better, and change no other cell."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    rate = design.cells.value
    toward = (rate == 1).astype(float) - (rate == 0)
    ends = toward != 0
    if not ends.any():
        return False
    x = design.matrix()[:, design.columns_of(spec)]
    gains = csr_array(x[ends] * toward[ends, None])
    best = linprog(
        -gains.sum(axis=0),
        A_ub=-gains,
        b_ub=np.zeros(ends.sum()),
        A_eq=x[~ends],
        b_eq=np.zeros(np.sum(~ends)),
        bounds=(-1, 1),
    )
    return bool(best.fun < -1e-6)
