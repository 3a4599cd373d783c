"""Fit on some lenders and predict the others, many times over."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.shared.arrays import Mask
from vintagelab.models.threshold.estimation.regression import design_of
from vintagelab.models.threshold.estimation.selection import Settings, estimate, linear
from vintagelab.models.threshold.estimation.splits import regime_number
from vintagelab.models.threshold.estimation.within import demean
from vintagelab.models.threshold.inputs.sample import Sample
from vintagelab.models.threshold.tables import HOLDOUTS

HELD_SHARE = 0.25

Key = tuple[str, str, int | None]  # parameter, term and position


def holdouts(sample: Sample, settings: Settings, refits: int) -> pl.DataFrame:
    untested = replace(settings, draws=0)
    found: dict[Key, list[float]] = defaultdict(list)
    failure = None
    for is_held in held_out(sample, refits, settings.seed):
        try:
            for key, value in _refit(sample, is_held, untested):
                found[key].append(value)
        except ModelError as error:
            failure = error
    if not found:
        raise NotEnoughData(f"No fit could be made with units held out. {failure}")
    tail = (1 - settings.level) / 2
    rows = [
        dict(zip(("parameter", "term", "position"), key, strict=True))
        | {"mean": np.mean(values), "median": np.median(values), "refits": len(values)}
        | {"lower": np.quantile(values, tail), "upper": np.quantile(values, 1 - tail)}
        for key, values in found.items()
    ]
    return HOLDOUTS.from_rows(rows)


def held_out(sample: Sample, refits: int, seed: int) -> Iterator[Mask]:
    """For each refit, the rows of a quarter of the units in each category."""
    latest = sample.keys["category"][np.bincount(sample.unit).cumsum() - 1]
    category = latest.rank("dense").fill_null(0).to_numpy()
    strata = [np.flatnonzero(category == each) for each in np.unique(category)]
    sizes = [int(len(units) * HELD_SHARE + 0.5) for units in strata]
    if not any(sizes):
        raise NotEnoughData("holdouts needs a category with two units or more.")
    rng = np.random.default_rng(seed)
    for _ in range(refits):
        is_held = np.zeros(sample.units, dtype=bool)
        for units, size in zip(strata, sizes, strict=True):
            is_held[rng.choice(units, size, replace=False)] = True
        yield is_held[sample.unit]


def _refit(
    sample: Sample, is_held: Mask, settings: Settings
) -> Iterator[tuple[Key, float]]:
    seen, held = sample.take(~is_held), sample.take(is_held)
    fit, _ = estimate(seen, settings)
    for model, own in {"threshold": fit, "linear": linear(seen, settings)}.items():
        predicted = design_of(held, own.splits) @ own.slopes
        # A held-out unit has no fixed effect, so only its deviations can be predicted.
        errors = demean(held, (held.y - predicted)[:, None])
        yield ("absolute_error", model, None), float(np.mean(np.abs(errors)))
        yield ("squared_error", model, None), float(np.mean(errors**2))
    for variable, thresholds in fit.splits.cuts.items():
        for position, each in enumerate(thresholds, 1):
            yield ("threshold", variable, position), each.estimate
    for (term, regime), slope in zip(fit.terms, fit.slopes, strict=True):
        yield ("slope", term, regime_number(regime)), slope
