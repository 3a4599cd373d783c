"""Choose the link's terms, by how well they foretell whole years that were left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from vintagelab.models.forecast.economy.link import Counts, Link, Term, centred
from vintagelab.models.forecast.economy.series import Macro
from vintagelab.models.shared.arrays import Floats, Ints, sums
from vintagelab.models.shared.poisson import age_basis

MOST_TERMS = 3
LAG_MONTHS = (0, 3, 6)
# A term must lower the deviance of the years left out by this much.
_LEAST_GAIN = 2
# A yearly change is carried forward only roughly, and a change since granting may only
# mark the vintages of a boom. So to displace levels, changes must explain this share
# of what those leave, and lower the deviance so much.
_CHANGE_SHARE, _CHANGE_GAIN = 0.5, 10
_FEWEST_FOLDS, _FEWEST_EVENTS = 4, 30


@dataclass(frozen=True)
class Proposal:
    terms: Sequence[Term]
    given: Link
    """Terms whose slopes do not come from this book."""
    year: int


class _Trial(NamedTuple):
    deviance: float
    terms: list[Term]


def choose_terms(
    series: Sequence[Macro], counts: Counts, year: int, sign: int, least_t: float
) -> list[Term]:
    """A term's slope must be `least_t` errors above 0. `year` is in periods."""
    dates = np.unique(counts.period)
    if len(dates) < 2 * _FEWEST_FOLDS or counts.observed.sum() < _FEWEST_EVENTS:
        return []
    length = max(min(year, len(dates) // _FEWEST_FOLDS), 1)
    fold = np.unique((dates[-1] - counts.period) // length, return_inverse=True)[1]
    lags = sorted({months * year // 12 for months in LAG_MONTHS})
    since = [Term(one, "since_granting", 0, sign) for one in series]
    steady = [term for term in since if term.series.is_collateral]
    # A price has no usual level. What counts is the borrower's equity, so that is in
    # unless the data gives it the wrong sign.
    start = steady[:1] * (least_t <= 1)
    steady += [
        Term(one, "level", lag, sign)
        for one in series
        for lag in lags
        if not one.is_collateral
    ]
    changes = [
        Term(one, "yearly_change", year, sign, floor)
        for one in series
        for floor in (0, -np.inf)
    ]
    changes += [term for term in since if not term.series.is_collateral]

    def forward(offered: Sequence[Term]) -> _Trial:
        best = _tried(start, counts, fold, year, 0) or _tried([], counts, fold, year, 0)
        while best and len(best.terms) < MOST_TERMS:
            taken = {(term.series.name, term.form) for term in best.terms}
            trials = (
                _tried([*best.terms, term], counts, fold, year, least_t)
                for term in offered
                if (term.series.name, term.form) not in taken
            )
            better = min(filter(None, trials), key=lambda t: t.deviance, default=None)
            if not better or better.deviance > best.deviance - _LEAST_GAIN:
                break
            best = better
        return best or _Trial(np.inf, [])

    levels, either = forward(steady), forward([*steady, *changes])
    left = levels.deviance - _chance(counts)
    gain = levels.deviance - either.deviance
    needed = max(_CHANGE_SHARE * left * bool(levels.terms), _CHANGE_GAIN)
    return (either if gain > needed else levels).terms


def clustered(counts: Counts, columns: Floats, year: int) -> Floats:
    """Standard errors, clustered by period. Periods within a year may be alike too."""
    design = _design(counts, columns)
    _, mean, information = _fit(counts, design)
    return _errors(counts, design, mean, information, year)[-columns.shape[1] :]


def _tried(
    terms: list[Term], counts: Counts, fold: Ints, year: int, least_t: float
) -> _Trial | None:
    """None unless the last slope is clearly above 0. It may displace earlier terms."""
    design = _design(counts, centred(terms, counts))
    slopes, mean, information = _fit(counts, design)
    if terms:
        error = _errors(counts, design, mean, information, year)[-1]
        if slopes[-1] <= least_t * error:
            return None
        if (own := slopes[-len(terms) :]).min() <= 0:
            kept = [term for term, slope in zip(terms, own, strict=True) if slope > 0]
            return _tried(kept, counts, fold, year, least_t)
    deviance = 0.0
    for left_out in (fold == each for each in range(fold.max() + 1)):
        rows, observed, due = (
            design[left_out],
            counts.observed[left_out],
            mean[left_out],
        )
        # One of Newton's steps away from the whole fit is as good as a refit.
        step = np.linalg.solve(
            information - rows.T * due @ rows, rows.T @ (due - observed)
        )
        deviance += _deviance(observed, due * np.exp((rows @ step).clip(-3, 3)))
    return _Trial(deviance, terms)


def _design(counts: Counts, columns: Floats) -> Floats:
    """With no link, a trend went into ages and vintages. A term may take it back."""
    age = counts.period - counts.vintage
    if np.ptp(age) == 0:
        return np.column_stack([np.ones(len(age)), columns])
    trends = [
        (each - each.mean()) / (each.std() or 1) for each in (age, counts.vintage)
    ]
    return np.column_stack([age_basis(age), *trends, columns])


def _fit(counts: Counts, design: Floats) -> tuple[Floats, Floats, Floats]:
    """The slopes, the fitted events and the information."""
    slopes = np.zeros(design.shape[1])
    ridge = np.diag((design**2).mean(axis=0) + 1e-12)
    for _ in range(25):
        mean = counts.expected * np.exp(design @ slopes)
        information = design.T * mean @ design + ridge
        step = np.linalg.solve(
            information, design.T @ (counts.observed - mean) - ridge @ slopes
        )
        if (move := float(np.abs(design @ step).max())) < 1e-4:
            break
        slopes += step / max(move, 1)
    return slopes, mean, information


def _errors(
    counts: Counts, design: Floats, mean: Floats, information: Floats, year: int
) -> Floats:
    period = counts.period - counts.period.min()
    misses = design * (counts.observed - mean)[:, None]
    scores = np.column_stack([sums(period, column) for column in misses.T])
    pulls = np.linalg.solve(information, scores.T).T
    apart = np.abs(np.arange(len(pulls))[:, None] - np.arange(len(pulls)))
    near = (1 - apart / (year + 1)).clip(0)
    variance = np.maximum((pulls**2).sum(axis=0), (pulls * (near @ pulls)).sum(axis=0))
    return np.asarray(np.sqrt(variance))


def _chance(counts: Counts) -> float:
    """The deviance that would be left if each period's level were known."""
    period = np.unique(counts.period, return_inverse=True)[1]
    levels = sums(period, counts.observed) / sums(period, counts.expected)
    return _deviance(counts.observed, counts.expected * levels[period]) + len(levels)


def _deviance(observed: Floats, mean: Floats) -> float:
    terms = xlogy(observed, observed) - xlogy(observed, mean) - observed + mean
    return float(2 * terms.sum())
