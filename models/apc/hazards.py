"""Age, period and vintage in a binomial model of events among loans at risk."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf, log
from typing import Literal, get_args

import numpy as np
import polars as pl

from vintagelab.models.apc.arguments import check_shared, check_tuning
from vintagelab.models.apc.assemble import Solution, assemble
from vintagelab.models.apc.estimation.binomial import Binomial, Link
from vintagelab.models.apc.estimation.design import Design, Spec, factors_of
from vintagelab.models.apc.estimation.selection import (
    Score,
    candidates,
    check_varies,
    choose,
)
from vintagelab.models.apc.estimation.trend import Trend, smallest
from vintagelab.models.apc.inputs.cells import Cells, read_cells
from vintagelab.models.apc.inputs.window import Window, take_window
from vintagelab.models.apc.result import Fit
from vintagelab.models.errors import NotEnoughData, check_choice
from vintagelab.models.frames import Frame
from vintagelab.models.shared.threads import one_thread

FEW_EVENTS = 100
HIGH_DISPERSION = 1.5


@one_thread()
def hazard(
    frame: Frame,
    age: str = "age",
    period: str = "period",
    events: str = "defaults",
    exposure: str = "at_risk",
    link: Link = "logit",
    spec: Literal["best", Spec] = "APC",
    window: Window = "all",
    max_age: int | None = None,
    trend: Trend = "smallest",
    penalty: float | None = None,
    dispersion: float | None = None,
) -> Fit:
    """Split the rate of an event, such as default, into age, period and vintage.

    The effects add up on the scale of the link, so fitted rates stay between 0 and 1.
    Arguments not listed are those of `intrinsic`, but by default every cell and all
    three factors are fitted: smoothing flattens a weak factor, while BIC can drop a
    real one.

    Args:
        events: The column of events in each cell: loans, or their balances.
        exposure: The column of what was at risk, in the same unit. It weighs the cell.
        link: "logit" for log odds, or "cloglog" for proportional hazards.
        penalty: How strongly neighbouring levels are drawn together. By default each
            factor's is estimated. 0 gives the estimates of the plain generalised
            linear model, and with dispersion=1 its standard errors too.
        dispersion: The variance of the events as a multiple of the binomial's. By
            default it is estimated, and is at least 1.

    Raises:
        NotEnoughData: The table is too small or disconnected, or has no events.
        ModelError: An argument, a column or a cell is not valid.
    """
    check_shared(spec, window, trend)
    check_choice("link", link, get_args(Link))
    check_tuning("penalty", penalty, "from 0 up", lambda x: x >= 0)
    check_tuning("dispersion", dispersion, "above 0", lambda x: x > 0)
    counts = read_cells(frame, age, period, events, exposure, max_age, is_count=True)
    design = Design(take_window(_as_rates(counts), window))
    _check_events(design.cells)
    specs = candidates(spec, lambda name: _check_estimable(design, name, penalty != 0))

    # Dispersion comes from the fullest spec, as a missing factor would inflate it.
    fullest = "APC" if spec == "best" or "APC" in specs else spec
    full = Binomial(design, fullest, link, penalty, dispersion)
    fits = {
        name: Binomial(design, name, link, penalty, full.dispersion)
        for name in specs
        if name != fullest
    } | {fullest: full}
    scores = {name: _score(len(design.cells), fits[name], penalty) for name in specs}
    chosen = choose(scores, spec)
    fit = fits[chosen]
    solution = Solution(
        method="hazard",
        spec=chosen,
        coefficients=smallest(design, chosen, fit.coefficients),
        error_root=smallest(design, chosen, fit.error_root),
        interval_df=inf,
        fitted=fit.fitted,
        residuals=fit.residuals,
        info={
            "link": link,
            "deviance": fit.deviance,
            "converged": all(each.converged for each in fits.values()),
            **{f"{factor}_penalty": size for factor, size in fit.penalties.items()},
        },
        warnings=tuple(_warnings(design, fits, full.dispersion, dispersion is None)),
    )
    return assemble(design, scores, solution, window, trend)


def _score(cells: int, fit: Binomial, penalty: float | None) -> Score:
    unexplained = fit.deviance / fit.null_deviance
    return Score(
        df=fit.df,
        sigma2=fit.dispersion,
        r2=1 - unexplained,
        adj_r2=1 - unexplained * (cells - 1) / (cells - fit.df),
        bic=fit.deviance / fit.dispersion + fit.df * log(cells),
        penalty=penalty,
    )


def _warnings(
    design: Design, fits: dict[Spec, Binomial], noise: float, is_estimated: bool
) -> Iterator[str]:
    if specs := [name for name, fit in fits.items() if not fit.converged]:
        yield (
            f"The fit of {', '.join(specs)} did not converge, so its effects and BIC "
            "are approximate. Set a penalty, such as 10."
        )
    if is_estimated and noise > HIGH_DISPERSION:
        yield (
            f"Events vary {noise:,.1f} times as much as those of independent loans of "
            "one size would. Intervals and BIC allow for that."
        )
    events = np.dot(design.cells.value, design.cells.table["weight"]) / noise
    if events < FEW_EVENTS:
        yield (
            f"The fit rests on the equivalent of {events:.0f} independent events, too "
            "few to show any but the largest effects."
        )


def _as_rates(counts: Cells) -> Cells:
    rate = pl.col("value") / pl.col("weight")
    return replace(counts, table=counts.table.with_columns(value=rate))


def _check_events(cells: Cells) -> None:
    if not cells.value.any():
        raise NotEnoughData(
            f"There are no events: {cells.response!r} is 0 in all {len(cells):,} cells "
            "of the window. A hazard needs some."
        )
    check_varies(cells)


def _check_estimable(design: Design, spec: Spec, is_smoothed: bool) -> None:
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
