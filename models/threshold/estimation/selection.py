"""Estimate a panel's thresholds, and test each against the model without it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from vintagelab.models.shared.arrays import Floats
from vintagelab.models.threshold.estimation.bootstrap import (
    Bootstrap,
    Scheme,
    block_length,
    judged,
    schemes_for,
)
from vintagelab.models.threshold.estimation.regression import Regression, regress
from vintagelab.models.threshold.estimation.search import JointSearch, Search, Stage
from vintagelab.models.threshold.estimation.splits import Splits, threshold_at
from vintagelab.models.threshold.estimation.within import Within
from vintagelab.models.threshold.inputs.arguments import rejects
from vintagelab.models.threshold.inputs.grid import Grid, check_values
from vintagelab.models.threshold.inputs.sample import Sample

MOST_THRESHOLDS = 3

Tests = list[dict[str, Any]]


@dataclass(frozen=True)
class Settings:
    thresholds: int | Literal["auto"]
    grids: Mapping[str, Grid]
    trim: float
    is_hansen: bool
    draws: int
    bootstrap: Scheme
    block: int | None
    level: float
    seed: int


def linear(sample: Sample, settings: Settings) -> Regression:
    """The same model with no threshold."""
    return regress(Within(sample, settings.is_hansen, regimes=1), Splits())


def estimate(sample: Sample, settings: Settings) -> tuple[Regression, Tests]:
    by = sample.terms.by
    asked = 1 if settings.thresholds == "auto" else settings.thresholds
    for name in by:
        check_values(name, sample.columns[name], asked)
    within = Within(sample, settings.is_hansen, (asked + 1) ** len(by))
    searches = [Search(within, n, settings.grids[n], settings.trim) for n in by]
    if len(searches) == 1:
        return _one_variable(searches[0], settings)
    return _four_regimes(JointSearch(*searches), settings)


def deciding(fit: Regression, tests: Tests) -> Tests:
    """The tests that must reject for the fit's regimes to stand."""
    joint = [test for test in tests if test["test"] == "four_regimes"]
    return joint or tests[: len(fit.splits.thresholds)]


def _one_variable(search: Search, settings: Settings) -> tuple[Regression, Tests]:
    within, terms = search.within, search.within.sample.terms
    is_auto = settings.thresholds == "auto"
    most = MOST_THRESHOLDS if settings.thresholds == "auto" else settings.thresholds
    fit = regress(within, Splits())
    tests: Tests = []
    for null, stage in enumerate(islice(search.stages(within.y), most)):
        has_freedom = within.freedom > len(fit.terms) + len(terms.regime)
        if not (has_freedom and np.isfinite(stage.rss[0])):
            if is_auto and null:
                break
            raise search.no_room(null + 1)
        larger = regress(within, _splits(search, stage))
        width = search.size * (len(terms.regime) * (null + 1)) ** 2
        statistic = partial(_next_threshold, search, null)
        test = _test(within, settings, statistic, fit, larger, [search.name], width)
        tests.append({"test": "sup_f", "variable": search.name, **test})
        if is_auto and not rejects(test["p_value"], settings.level):
            break
        fit = larger
    return fit, tests


def _four_regimes(joint: JointSearch, settings: Settings) -> tuple[Regression, Tests]:
    within, searches = joint.within, (joint.first, joint.second)
    rss = joint.rss(within.y)[:, 0]
    if not np.isfinite(rss[best := rss.argmin()]):
        raise joint.no_room()
    thresholds = []
    places = (joint.rows, joint.columns)
    for search, own, other in zip(searches, places, places[::-1], strict=True):
        curve = np.full(search.size, np.inf)
        curve[own[other == other[best]]] = rss[other == other[best]]
        variance = rss[best] / within.scale
        thresholds.append(
            threshold_at(search.name, search.points, curve, own[best], variance)
        )
    fit = regress(within, Splits(thresholds))

    singles = [_one_variable(search, settings) for search in searches]
    tests = [test for _, (test,) in singles]
    width = 3 * len(rss) * len(within.sample.terms.regime)
    for search, (null, _) in zip(searches, singles, strict=True):
        statistic = partial(_second_variable, search, joint)
        by = within.sample.terms.by
        test = _test(within, settings, statistic, null, fit, by, width)
        tests.append({"test": "four_regimes", "variable": search.name, **test})
    return fit, tests


def _splits(search: Search, stage: Stage) -> Splits:
    thresholds = []
    for (place,), curve in zip(stage.found, stage.curves, strict=True):
        variance = curve[place, 0] / search.within.scale
        thresholds.append(
            threshold_at(search.name, search.points, curve[:, 0], place, variance)
        )
    return Splits(thresholds, search.within.is_hansen)


def _test(
    within: Within,
    settings: Settings,
    statistic: Callable[[Floats], Floats],
    null: Regression,
    larger: Regression,
    by: Sequence[str],
    width: int,
) -> dict[str, Any]:
    sample, thresholds = within.sample, len(null.splits.thresholds)
    row, observed = {"null_thresholds": thresholds}, statistic(within.y)[0]
    if not settings.draws:
        return row | judged(observed, np.empty(0))
    verdicts = []
    for scheme in schemes_for(larger, by, settings.bootstrap):
        block = None
        if scheme == "wild_periods":
            # In the null's residuals, a true threshold would look like persistence.
            block = settings.block or block_length(sample, larger.residuals)
        rng = np.random.default_rng([settings.seed, thresholds])
        draws = Bootstrap(within, scheme, block).statistics(
            statistic, null.residuals, settings.draws, rng, width
        )
        verdicts.append({"bootstrap": scheme, "block": block} | judged(observed, draws))
    return row | max(verdicts, key=itemgetter("p_value", "critical_5"))


def _next_threshold(search: Search, null: int, responses: Floats) -> Floats:
    stage = next(islice(search.stages(responses), null, None))
    return _f(search.within, stage.null_rss, stage.rss)


def _second_variable(search: Search, joint: JointSearch, responses: Floats) -> Floats:
    null_rss = next(search.stages(responses)).rss
    return _f(search.within, null_rss, joint.rss(responses).min(axis=0))


def _f(within: Within, null_rss: Floats, rss: Floats) -> Floats:
    """The F statistic. It is 0 for a draw in which no candidate is allowed."""
    ratio = np.divide(null_rss, rss, out=np.ones_like(rss), where=np.isfinite(rss))
    return np.asarray(within.scale * (ratio - 1))
