"""Expected loss: today's book, run off period by period under each scenario."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.forecast import tables
from vintagelab.models.forecast.book.hazards import HALF_LIFE_MONTHS, fit_hazard
from vintagelab.models.forecast.book.history import IN_DEFAULT, History, read_moves
from vintagelab.models.forecast.book.severity import Severity, tape_lgd
from vintagelab.models.forecast.completion import about_tail, check_defaults
from vintagelab.models.forecast.result import ExpectedLoss
from vintagelab.models.forecast.run_off import Lending, RunOff
from vintagelab.models.forecast.segments import add_up_to_book, read_segments, share_out
from vintagelab.models.forecast.stress.economy import Economy
from vintagelab.models.forecast.stress.path_table import read_path
from vintagelab.models.forecast.stress.paths import Future
from vintagelab.models.forecast.stress.scenarios import Scenario, read_scenarios
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.shared.arguments import check_counts, check_fraction
from vintagelab.models.shared.threads import one_thread

# A default trails its cause by about this long, so the VAR must look as far back.
LAG_MONTHS = 4
_TOTALS = ("performing_amount", "default_amount", "loss_12m", "loss_lifetime")


@one_thread()
def expected_loss(
    frame: Frame,
    scenarios: Sequence[Mapping[str, Any]] = (),
    *,
    segments: Frame = None,
    economy: Frame = None,
    paths: Frame = None,
    macro: Sequence[str] = (),
    log: Sequence[str] = (),
    lags: int | None = None,
    lgd: float | None = None,
    discount_rate: float = 0.0,
    horizon_months: int | None = None,
    reversion_months: int | None = None,
    tail_months: int = 0,
    lending_months: int = 12,
) -> ExpectedLoss:
    """12-month and lifetime expected loss, by vintage, segment and scenario.

    Args:
        frame: The rows of `model_inputs.forecast_cells`.
        scenarios: Each has a `name`, a `weight`, a `stress` ("crisis" or "build_up"),
            and at most one of `path`, `shocks`, `severity` and `replay`.
        segments: The rows of `model_inputs.forecast_segments`.
        economy: The history of the macro series, as `var.fit` takes it.
        paths: Their futures: the same, with a `scenario` column. Periods longer than
            the book's are filled in smoothly.
        macro: The series that drive the hazard.
        log: Those of them to take the natural logarithm of.
        lags: The order of their VAR. By default, four months' worth.
        lgd: Loss given default. By default, the tape's own.
        discount_rate: A yearly rate, applied up to the date of default.
        horizon_months: For how long to follow any path. By default, to its end.
        reversion_months: How long the return to the long-run mean then takes.
        tail_months: For how long past the oldest age seen the hazard goes on.
        lending_months: For how long new loans are granted, at last year's pace.

    Raises:
        NotEnoughData: The tape has no defaults, or no losses and no `lgd` is given.
        ModelError: An argument or a scenario is not valid, or there are no balances.
    """
    check_counts(0, reversion_months=reversion_months, tail_months=tail_months)
    check_counts(0, lending_months=lending_months)
    check_counts(1, lags=lags, horizon_months=horizon_months)
    _check_arguments(macro, log, lgd, discount_rate)
    chosen = read_scenarios(scenarios)
    economy, paths, segments = map(rereadable, (economy, paths, segments))
    moves = read_moves(frame)
    history = History(moves, int(moves["period"].to_numpy().max()), tail_months, True)
    if not history.has_balances:
        raise ModelError("Expected loss needs balances. Map the tape's `principal`.")
    check_defaults(history)
    in_default = history.stock(IN_DEFAULT, IN_DEFAULT)[1][:, :, -1].sum(axis=0)
    severity = tape_lgd(history) if lgd is None else Severity(lgd, lgd, cured=0)
    hazard = fit_hazard(history)

    @cache
    def fit_economy(stress: str) -> Economy:
        component = hazard.period if stress == "crisis" else hazard.vintage
        order = lags or history.periods_in(LAG_MONTHS)
        return Economy(economy, macro, log, component, history.months, order)

    lending = Lending.like_last_year(history, hazard, lending_months)
    periods = len(history.ages) + lending.periods
    driver = fit_economy if macro else None
    future = Future(
        history, hazard, periods, horizon_months, reversion_months, driver, paths
    )
    book = RunOff(future, lending, severity, discount_rate)

    totals, by_vintage, by_segment = [], [], [tables.SEGMENT_LOSSES.frame()]
    held = {
        "vintage": history.dates(history.vintages),
        "performing_amount": history.performing[1][:, :, -1].sum(axis=0),
        "default_amount": in_default,
    }
    parts = None
    if segments is not None and add_up_to_book(segments, pl.DataFrame(held)):
        parts = read_segments(segments, history)
    for ordering, scenario in enumerate(chosen, 1):
        losses, facts = book.under(scenario)
        name = pl.lit(scenario.name).alias("scenario")
        whole = {
            k: v.sum(axis=0) + in_default * severity.held for k, v in losses.items()
        }
        rows = pl.DataFrame(held | whole).with_columns(name)
        by_vintage.append(rows.filter(pl.sum_horizontal(_TOTALS[:2]) > 0))
        totals.append(
            rows.select(pl.sum(*_TOTALS), name).row(0, named=True)
            | facts
            | {"ordering": ordering, "weight": scenario.weight}
        )
        if parts is not None:
            shared = share_out(parts, losses, severity.held).with_columns(name)
            by_segment.append(tables.SEGMENT_LOSSES.frame(shared))

    sums = pl.col(*_TOTALS, "new_lending_loss", "uncovered_amount")
    total = pl.DataFrame(totals).select(sums.dot("weight")).row(0, named=True)
    notes = [
        *_assumptions(future, macro, total, lgd is None, tail_months),
        *_about_paths(chosen, paths, macro, history.months),
    ]
    if segments is not None and parts is None:
        notes.append(
            "There are no losses by segment, since the segments' balances are not "
            "those of this book on this date."
        )
    total |= {
        "period": history.dates(np.array([history.now]))[0],
        "new_lending_amount": lending.principal.sum(),
        "lgd": severity.new,
        "lgd_in_default": severity.held,
        "discount_rate": discount_rate,
        "assumptions": "\n".join(notes),
    }
    return ExpectedLoss(
        weighted=tables.WEIGHTED.frame([total]),
        scenarios=tables.SCENARIOS.frame(totals),
        losses=tables.LOSSES.frame(pl.concat(by_vintage)),
        losses_by_segment=pl.concat(by_segment),
    )


def _check_arguments(
    macro: Sequence[str], log: Sequence[str], lgd: float | None, discount_rate: float
) -> None:
    if isinstance(macro, str) or isinstance(log, str) or len(set(macro)) < len(macro):
        raise ModelError("macro and log must be lists of names, each given once.")
    for name, value in {"lgd": lgd, "discount_rate": discount_rate}.items():
        if value is not None:
            check_fraction(name, value)


def _assumptions(
    future: Future,
    macro: Sequence[str],
    total: Mapping[str, float],
    is_lgd_measured: bool,
    tail_months: int,
) -> Iterator[str]:
    history = future.history
    if macro:
        yield f"The baseline is the outlook of a VAR on {', '.join(macro)}."
    elif future.hazard.has_effects:
        yield (
            "No macro series is used. In the baseline, the period effect halves its "
            f"distance from the long-run mean every {HALF_LIFE_MONTHS} months."
        )
    else:
        yield (
            "No macro series is used, and the book is too young or small to show "
            "period or vintage effects. The hazard depends on term and age alone."
        )
    if future.reversion_months is not None:
        yield (
            "When a path ends, it returns to the baseline over "
            f"{future.reversion_months} months. After any horizon, so does the "
            "baseline to the long-run mean."
        )
    yield about_tail(history, tail_months)
    if total["uncovered_amount"] > 0.01 * total["performing_amount"]:
        share = total["uncovered_amount"] / total["performing_amount"]
        yield (
            f"{share:.0%} of performing principal is still owed by then, so lifetime "
            "loss is understated."
        )
    yield "Prepayment and loss given default are the same in every scenario."
    presumed, lost = history.moves.select(
        pl.sum("presumed_lost_amount", "lost_amount")
    ).row(0)
    if is_lgd_measured and presumed > 0.01 * lost:
        yield (
            f"{presumed / lost:.0%} of the losses behind loss given default are only "
            "presumed, as loans vanished or were sold with no price. Set lgd."
        )


def _about_paths(
    scenarios: Sequence[Scenario], paths: Frame, macro: Sequence[str], months: int
) -> Iterator[str]:
    names = dict.fromkeys(each.path for each in scenarios if each.path is not None)
    if coarse := [
        repr(name)
        for name in names
        if any(series.step > months for series in read_path(paths, name, macro))
    ]:
        yield (
            f"Paths with longer periods than the book's ({', '.join(coarse)}) are "
            "filled in by the smoothest line that has each value as its period's mean."
        )
