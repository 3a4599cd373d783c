"""Charts of an age-period-vintage fit."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import exp, expm1
from typing import Any

import polars as pl

from vintagelab.models.apc.tables import FitFrames
from vintagelab.models.drawing import charts
from vintagelab.models.drawing.chart import Chart, Spec
from vintagelab.models.drawing.formats import Calendar
from vintagelab.models.drawing.glossary import PLAIN, Glossary
from vintagelab.models.shared.periods import period_of

COLOURS = {"age": charts.BLUE, "period": charts.ORANGE, "vintage": charts.GREEN}
_CAPTIONS = {
    "age": "How any vintage matures. The band is the age effect's 95% interval, "
    "without the intercept's own error.",
    "period": "What struck all live loans at once, against the average period, with "
    "its 95% interval.",
    "vintage": "What stays with a vintage for life, against the average vintage, with "
    "its 95% interval. The first and last rest on few cells.",
}


def effects(fit: FitFrames, glossary: Glossary = PLAIN) -> Iterator[Chart]:
    for factor in COLOURS:
        yield from effect(fit, factor, glossary)


def effect(fit: FitFrames, factor: str, glossary: Glossary = PLAIN) -> Iterator[Chart]:
    """One factor's estimates, if the spec has that factor."""
    if not (levels := levels_of(fit, factor)):
        return
    info = fit.info.row(0, named=True)
    calendar, is_hazard = Calendar(info["months_per_age"]), info["method"] == "hazard"
    shown = _scale(fit, factor)
    is_rate = factor == "age" if is_hazard else info["response"] in glossary.rates
    axis = partial(charts.value_axis, rate=is_rate)
    rows = [
        {
            name: None if level[name] is None else shown(level[name])
            for name in ("estimate", "lower", "upper", "detrended")
        }
        | {"place": level["date"] or level["level"], "cells": level["cells"]}
        for level in levels
    ]
    x, where = factor_axis(calendar, factor, [row["place"] for row in rows])
    tip = charts.rate_tip if is_rate else charts.number_tip
    tips = [where, tip("estimate", "Estimate"), tip("lower", "95% from")]
    tips += [tip("upper", "95% to"), charts.whole_tip("cells", "Cells")]
    colour = COLOURS[factor]
    layers = [
        charts.band(axis("lower"), "upper", colour),
        charts.line(axis("estimate"), colour, dots=len(rows) <= 12),
    ]
    caption = _CAPTIONS[factor]
    if is_hazard and factor == "age":
        caption += f" It is the share of those at risk, in one {calendar.unit}."
    elif is_hazard:
        multiplied = "odds" if info["link"] == "logit" else "hazard"
        caption += f" It multiplies the {multiplied}, so 1 is the average."
    if factor != "age":
        detrended = charts.line(
            axis("detrended"), charts.INK, strokeWidth=1, strokeDash=[2, 3]
        )
        layers.append(detrended)
        tips.append(tip("detrended", "Without the trend"))
        caption += " The dotted line is the same without its straight trend."
    yield Chart(
        "Age, with the intercept" if factor == "age" else factor.capitalize(),
        caption,
        {
            "height": 200,
            "encoding": {"x": x},
            "layer": [*layers, charts.crosshair(tips)],
        },
        rows,
    )


def parts(fit: FitFrames, glossary: Glossary = PLAIN) -> Iterator[Chart]:
    """One vintage's observed values, over a stack of the parts that add to its fit."""
    info = fit.info.row(0, named=True)
    if info["method"] == "hazard":
        return  # Its parts add up on the scale of the link, where nothing is observed.
    calendar = Calendar(info["months_per_age"])
    is_rate = info["response"] in glossary.rates
    axis = partial(charts.value_axis, rate=is_rate)
    cells = _longest_vintage(fit.fitted)
    vintage = period_of(cells[0], "vintage")
    factors = set(fit.effects["factor"])
    stacked = {"Age" if "age" in factors else "Intercept": "age"}
    stacked |= {f.capitalize(): f for f in ("period", "vintage") if f in factors}
    rows = [
        {name: cell[name] for name in ("age", "observed", "fitted")}
        | {"period": period_of(cell)}
        | {name: cell[f"{factor}_part"] for name, factor in stacked.items()}
        for cell in cells
    ]
    ages = [cell["age"] for cell in cells]
    half = 0.4 * (ages[-1] - ages[0]) / max(len(ages) - 1, 1) or 0.4
    tip = charts.rate_tip if is_rate else charts.number_tip
    tips = [
        charts.whole_tip("age", "At age"),
        charts.time_tip(calendar, "period", "In"),
        *(tip(name, name.capitalize()) for name in ("observed", "fitted", *stacked)),
    ]
    x = charts.age_axis(calendar, ages)
    colours = [COLOURS[factor] for factor in stacked.values()]
    bars = {
        "transform": [
            {"fold": list(stacked), "as": ["part", "size"]},
            {"stack": "size", "groupby": ["age"], "as": ["bottom", "top"]},
            {"calculate": f"datum.age - {half}", "as": "left"},
            {"calculate": f"datum.age + {half}", "as": "right"},
        ],
        "mark": {"type": "rect", "opacity": 0.75},
        "encoding": {
            "x": x | {"field": "left"},
            "x2": {"field": "right"},
            "y": axis("bottom"),
            "y2": {"field": "top"},
            "color": {
                "field": "part",
                "title": None,
                "scale": {"domain": list(stacked), "range": colours},
            },
        },
    }
    observed = {
        "mark": {"type": "circle", "color": charts.INK, "opacity": 1, "size": 26},
        "encoding": {"y": axis("observed")},
    }
    fitted = charts.line(axis("fitted"), charts.INK, strokeWidth=1.2)
    why = "has the highest component" if "vintage" in factors else "is the latest"
    yield Chart(
        f"One vintage taken apart: {calendar.label(vintage)}",
        "Dots are what was observed. The bars add up to the fit, which is the line. "
        f"Of the vintages that the window follows longest, this one {why}.",
        {
            "encoding": {"x": x},
            "layer": [bars, fitted, observed, charts.crosshair(tips)],
        },
        rows,
    )


def factor_axis(
    calendar: Calendar, factor: str, places: Sequence[Any]
) -> tuple[Spec, Spec]:
    """The position and the tooltip of the field `place`."""
    if factor == "age":
        x = charts.age_axis(calendar, places, "place")
        return x, charts.whole_tip("place", "Age")
    x = charts.time_axis(calendar, places, "place", factor.capitalize())
    return x, charts.time_tip(calendar, "place", factor.capitalize())


def _scale(fit: FitFrames, factor: str) -> Callable[[float], float]:
    """From an effect to what is drawn. A hazard's age is a rate, the rest multiples."""
    shift: float = levels_of(fit, "intercept")[0]["estimate"] if factor == "age" else 0
    if fit.info["method"][0] != "hazard":
        return lambda effect: effect + shift
    if factor != "age":
        return exp
    if fit.info["link"][0] == "logit":
        return lambda effect: 1 / (1 + exp(-effect - shift))
    return lambda effect: -expm1(-exp(effect + shift))


def levels_of(fit: FitFrames, factor: str) -> list[dict[str, Any]]:
    return fit.effects.filter(factor=factor).sort("level").to_dicts()


def _longest_vintage(fitted: pl.DataFrame) -> list[dict[str, Any]]:
    ranks = fitted.group_by("vintage_level").agg(pl.len(), pl.max("vintage_part"))
    level = ranks.sort("len", "vintage_part", "vintage_level")["vintage_level"][-1]
    return fitted.filter(vintage_level=level).sort("age").to_dicts()
