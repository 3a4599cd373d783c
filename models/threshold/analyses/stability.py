"""The same model, refitted on rolling windows, between dates and by category."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.shared.arrays import Mask
from vintagelab.models.shared.periods import ends_of, label, level_of
from vintagelab.models.shared.regression import z_value
from vintagelab.models.threshold.estimation.selection import (
    Settings,
    deciding,
    estimate,
)
from vintagelab.models.threshold.estimation.splits import regime_number
from vintagelab.models.threshold.inputs.sample import Sample
from vintagelab.models.threshold.tables import SUBSAMPLES

# How the sample was cut, the part's name unless its dates name it, and its rows.
Part = tuple[str, str | None, Mask]


def parts(
    sample: Sample, window: int | None, breaks: Sequence[date | int], by_category: bool
) -> list[Part]:
    return [
        *(_windows(sample, window) if window else ()),
        *(_between(sample, breaks) if breaks else ()),
        *(_categories(sample) if by_category else ()),
    ]


def subsamples(sample: Sample, cut: Sequence[Part], settings: Settings) -> pl.DataFrame:
    found = []
    for sample_by, name, rows in cut:
        part = sample.take(rows)
        key = part.span()
        ends = map(label, ends_of(key))
        key |= {"sample_by": sample_by, "sample": name or " to ".join(ends)}
        try:
            found += [key | row for row in _refit(part, settings)]
        except ModelError as error:
            found.append(key | {"message": str(error)})
    return SUBSAMPLES.from_rows(found)


def _refit(sample: Sample, settings: Settings) -> Iterator[dict[str, Any]]:
    fit, tests = estimate(sample, settings)
    p_value = (
        max(t["p_value"] for t in deciding(fit, tests)) if settings.draws else None
    )

    def row(parameter: str, term: str, position: int | None, *values: float) -> Any:
        names = {"parameter": parameter, "term": term, "position": position}
        ends = dict(zip(("estimate", "lower", "upper"), values, strict=True))
        return {**names, **ends, "p_value": p_value}

    for variable, thresholds in fit.splits.cuts.items():
        for position, each in enumerate(thresholds, 1):
            lower, upper, _ = each.interval(settings.level)
            yield row("threshold", variable, position, each.estimate, lower, upper)
    covariances = fit.covariances()
    errors = np.sqrt(np.diag(covariances.get("period", covariances["robust"])))
    reach = z_value(settings.level) * errors
    for (term, regime), slope, half in zip(fit.terms, fit.slopes, reach, strict=True):
        if regime is not None:
            yield row(
                "slope", term, regime_number(regime), slope, slope - half, slope + half
            )


def _windows(sample: Sample, window: int) -> Iterator[Part]:
    length = int(sample.period.max()) + 1
    if window > length:
        raise NotEnoughData(
            f"window is {window} periods, but the sample spans {length}. Shorten it."
        )
    for last in np.unique(sample.period[sample.period >= window - 1]):
        yield "window", None, (sample.period > last - window) & (sample.period <= last)


def _between(sample: Sample, breaks: Sequence[date | int]) -> Iterator[Part]:
    is_dated = bool(sample.keys["period"].count())
    levels = sample.keys["period_level"].to_numpy()
    for each in breaks:
        if not isinstance(each, date if is_dated else int):
            kind = "dates" if is_dated else "whole numbers"
            raise ModelError(
                f"breaks must be {kind}, as the periods are, not {each!r}."
            )
        if not levels.min() < level_of(each) <= levels.max():
            raise ModelError(f"The break at {each} has no period on one side. Move it.")
    part = np.searchsorted(sorted(map(level_of, breaks)), levels, side="right")
    for number in np.unique(part):
        yield "dates", None, part == number


def _categories(sample: Sample) -> Iterator[Part]:
    category = sample.keys["category"]
    if not category.count():
        raise ModelError("by_category needs categories. Name their column in category.")
    for name in category.drop_nulls().unique().sort():
        yield "category", name, category.eq_missing(name).to_numpy()
