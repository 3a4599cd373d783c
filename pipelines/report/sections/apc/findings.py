"""What a fit supports saying, and no more.

A period, or a run of vintages, stands out only if it is above both its component's
average and its trend by more than chance allows. The trend is a convention, so a
steady slope is never reported as a peak.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import hypot
from statistics import fmean

from vintagelab.models.drawing.chart import Row
from vintagelab.pipelines.report.sections.apc.fits import ApcFit

FALSE_ALARMS = 0.05
FEWEST_CELLS = 3
# Below this share of the largest effect, a difference is rounding.
ROUNDING = 1e-9


_MEANINGS = {"period": "hard times", "vintage": "weak vintages"}


def apc_findings(fit: ApcFit) -> Iterator[str]:
    absent = [factor for factor in _MEANINGS if not fit.levels(factor)]
    if "period" not in absent:
        yield _period_peak(fit)
    if "vintage" not in absent:
        yield _worst_vintages(fit)
    if absent:
        causes = " or ".join(_MEANINGS[factor] for factor in absent)
        is_neutral = fit.is_hazard and not fit.is_of_bad_loans
        yield (
            f"The model of {fit.subject} over {fit.periods} has no "
            f"{' or '.join(absent)} component. That does not rule out "
            f"{'such an effect' if is_neutral else causes}."
        )


def _period_peak(fit: ApcFit) -> str:
    levels = fit.levels("period")
    clear = [level for level in levels if _stands_out(fit, [level], len(levels))]
    if not clear:
        return _nothing(fit, "period")
    peak = max(clear, key=_estimate)
    is_highest = peak is max(levels, key=_estimate)
    return (
        "The period component, which is what struck all live loans at once, "
        f"{'peaked' if is_highest else 'had its highest clear peak'} in "
        f"{'' if peak['date'] else 'period '}{fit.calendar.label(peak['place'])}. "
        f"It raised {fit.subject} by {fit.difference(peak['estimate'])} against the "
        f"average period (95% interval {_bare(fit, peak['lower'])} to "
        f"{_bare(fit, peak['upper'])})."
    )


def _worst_vintages(fit: ApcFit) -> str:
    levels = fit.levels("vintage")
    runs = [list(run) for is_high, run in groupby(levels, _is_high) if is_high]
    possible_runs = len(levels) * (len(levels) + 1) // 2
    runs = [run for run in runs if _stands_out(fit, run, possible_runs)]
    if not runs:
        return _nothing(fit, "vintage")
    run = max(runs, key=lambda run: sum(map(_estimate, run)))
    what, whose = ("run of vintages", "Their") if run[1:] else ("vintage", "Its")
    mean = "a mean of " if run[1:] and not fit.is_hazard else ""
    if max(levels, key=_estimate) not in run:
        what += " that stands clear of the trend and of chance"
    return (
        f"The {'worst' if fit.is_of_bad_loans else 'highest'} {what} was "
        f"{fit.calendar.span(run[0]['place'], run[-1]['place'])}. {whose} vintage "
        f"component raised {fit.subject} by {mean}"
        f"{fit.difference(fmean(map(_estimate, run)))} against the average vintage."
    )


def _nothing(fit: ApcFit, factor: str) -> str:
    return (
        f"In the model of {fit.subject} over {fit.periods}, no {factor} stands above "
        "the trend by more than chance would explain."
    )


def _is_high(level: Row) -> bool:
    return bool((level["lower"] or 0) > 0 and level["detrended"] > 0)


def _stands_out(fit: ApcFit, run: Sequence[Row], searched: int) -> bool:
    from scipy.special import stdtrit

    if sum(level["cells"] for level in run) < FEWEST_CELLS:
        return False
    if any(level["std_error"] is None for level in run):
        return False
    # The highest of many levels clears its own 95% interval by chance alone.
    t = stdtrit(fit.info["residual_df"], 1 - FALSE_ALARMS / 2 / searched)
    error = hypot(*(level["std_error"] * level["widening"] for level in run))
    rounding = ROUNDING * max(abs(effect["estimate"]) for effect in fit.effects)
    excess = sum(min(level["estimate"], level["detrended"]) for level in run)
    return bool(excess > max(t * error, rounding))


def _estimate(level: Row) -> float:
    return float(level["estimate"])


def _bare(fit: ApcFit, value: float) -> str:
    text = fit.difference(value)
    return text.removesuffix(" percentage points").removeprefix("a factor of ")
