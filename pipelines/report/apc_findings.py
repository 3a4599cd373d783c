"""What a fit supports saying, and no more.

A level stands out only if it is above both its component's average and its trend.
The trend is a convention, so a steady slope is never reported as a peak.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import fmean

from vintagelab.pipelines.report.apc_fits import ApcFit
from vintagelab.pipelines.report.parts import Row

FALSE_ALARMS = 0.05
FEWEST_CELLS = 3
# Below this share of the largest effect, a difference is rounding.
ROUNDING = 1e-9


def apc_findings(fit: ApcFit) -> Iterator[str]:
    absent = [factor for factor in ("period", "vintage") if not fit.levels(factor)]
    if "period" not in absent:
        yield _period_peak(fit)
    if "vintage" not in absent:
        yield _worst_vintages(fit)
    if absent:
        yield (
            f"The model of {fit.subject} over {fit.periods} has no "
            f"{' or '.join(absent)} component, so it says nothing of "
            f"{' or of '.join(_MEANINGS[factor] for factor in absent)}."
        )


_MEANINGS = {"period": "hard times", "vintage": "weak vintages"}


def _period_peak(fit: ApcFit) -> str:
    levels = fit.levels("period")
    clear = _standing_out(fit, levels)
    if not clear:
        return (
            f"No period from {fit.periods} stands clearly above the trend in "
            f"{fit.subject}."
        )
    peak = max(clear, key=lambda level: level["estimate"])
    is_highest = peak["estimate"] == max(level["estimate"] for level in levels)
    return (
        "The period component, which is what struck all live loans at once, "
        f"{'peaked' if is_highest else 'had its highest clear peak'} in "
        f"{_name(fit, 'period', peak)}. It put {fit.subject} "
        f"{fit.difference(peak['estimate'])} above the average period (95% interval "
        f"{_bare(fit, peak['lower'])} to {_bare(fit, peak['upper'])})."
    )


def _worst_vintages(fit: ApcFit) -> str:
    levels = fit.levels("vintage")
    clear = _standing_out(fit, levels)
    runs = [list(run) for is_high, run in groupby(levels, _is_high) if is_high]
    runs = [run for run in runs if any(level in clear for level in run)]
    if not runs:
        return (
            f"No vintage stands clearly above the trend in {fit.subject} over "
            f"{fit.periods}."
        )
    run = max(runs, key=lambda run: sum(level["estimate"] for level in run))
    excess = fit.difference(fmean(level["estimate"] for level in run))
    if len(run) == 1:
        lead = f"The worst vintage was {fit.calendar.label(run[0]['place'])}. Its"
    else:
        span = fit.calendar.span(run[0]["place"], run[-1]["place"])
        lead = f"The worst run of vintages was {span}. On average their"
    return (
        f"{lead} vintage component put {fit.subject} {excess} above the average "
        "vintage."
    )


def _is_high(level: Row) -> bool:
    return bool((level["lower"] or 0) > 0 and level["detrended"] > 0)


def _standing_out(fit: ApcFit, levels: Sequence[Row]) -> list[Row]:
    """The levels that clear an interval widened for having searched them all."""
    from scipy.special import stdtrit

    # The highest of many levels clears its own 95% interval by chance alone.
    t = stdtrit(fit.info["residual_df"], 1 - FALSE_ALARMS / 2 / len(levels))
    rounding = ROUNDING * max(abs(effect["estimate"]) for effect in fit.effects)
    return [
        level
        for level in levels
        if level["cells"] >= FEWEST_CELLS
        and level["std_error"] is not None
        and min(level["estimate"], level["detrended"])
        > max(t * level["std_error"], rounding)
    ]


def _name(fit: ApcFit, factor: str, level: Row) -> str:
    label = fit.calendar.label(level["place"])
    return label if level["date"] else f"{factor} {label}"


def _bare(fit: ApcFit, value: float) -> str:
    return fit.difference(value).removesuffix(" percentage points")
