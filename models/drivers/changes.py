"""The change between two dates in its parts, and which causes can be named.

`sql/after_models/macros/why_changed.sql` gives the same row from the stored frames.
"""

from datetime import date

import numpy as np
import polars as pl

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drivers.tables import DEFAULT_RATE, PARTS, DriverFrames
from vintagelab.models.errors import ModelError, check_choice

FACTOR_OF = {"economy": "period", "underwriting": "vintage"}
# Half of a 90% range, in standard errors.
_REACH = 1.6448536269514722
# A cause is named only if it is this share of what the two moved, or more.
_LEAST_SHARE = 0.1
# A book has run off when it is below this share of its largest size.
_RUN_OFF = 0.1


def change(
    fit: DriverFrames, start: date, end: date | None, measure: str | None
) -> Row:
    measure = measure or fit.info["measure"][0]
    check_choice("measure", measure, fit.paths["measure"].unique().sort().to_list())
    paths = fit.paths.filter(measure=measure).sort("as_of")
    first, last = (
        _at(paths, day, fit.info["months_per_period"][0]) for day in (start, end)
    )
    row = {"measure": measure, "start_as_of": first["as_of"], "as_of": last["as_of"]}
    row |= {"start_ratio": first["ratio"], "end_ratio": last["ratio"]}
    row["change"] = last["ratio"] - first["ratio"]
    for name in paths.drop("measure", "as_of", "ratio", "weight").columns:
        row[name] = None if last[name] is None else last[name] - first[name]
    then, now = (
        fit.errors.filter(measure=measure, as_of=day["as_of"]).sort("pattern")
        for day in (first, last)
    )
    for part in PARTS:
        squares = ((now[part] - then[part]) ** 2).to_numpy(writable=True)
        squares[0] = (now[part][0] ** 2 + then[part][0] ** 2) * (first != last)
        reach = _REACH * float(np.sqrt(squares.sum()))
        row[f"{part}_lower"], row[f"{part}_upper"] = (
            row[part] - reach,
            row[part] + reach,
        )
    return row


def main_changes(fit: DriverFrames) -> list[Row]:
    """The last year's, and the largest swing if there was one. The weightier leads."""
    paths, measure = shown_paths(fit), shown_measure(fit)
    days = paths["as_of"]
    moved = (paths["economy"].abs() + paths["underwriting"].abs()).to_numpy()
    year_ago = days.filter(days <= days.dt.offset_by("-1y").dt.month_end()[-1])
    latest = change(fit, year_ago[-1] if len(year_ago) else days[0], days[-1], measure)
    peak = int(moved.argmax())
    calm = np.flatnonzero(moved[:peak] <= moved.min() + np.ptp(moved) / 10)
    swing = change(fit, days[int(max(calm, default=0))], days[peak], measure)
    if swing == latest or not causes(fit, swing):
        return [latest]
    is_news = causes(fit, latest) and caused(latest) >= caused(swing) / 2
    return [latest, swing] if is_news else [swing, latest]


def shown_measure(fit: DriverFrames) -> str:
    """The policy's, unless defaulted loans leave at once and it never moves."""
    measure: str = fit.info["measure"][0]
    is_flat = not fit.paths.filter(measure=measure)["ratio"].sum()
    return DEFAULT_RATE if is_flat and fit.info["basis"][0] == "loans" else measure


def shown_paths(fit: DriverFrames) -> pl.DataFrame:
    """Until the book has run off, when its last few loans would make the ratio."""
    paths = fit.paths.filter(measure=shown_measure(fit)).sort("as_of")
    return paths.filter(pl.col("weight") >= _RUN_OFF * pl.col("weight").cum_max())


def causes(fit: DriverFrames, row: Row) -> list[str]:
    """Those that can be named, the larger first.

    The dates were picked by looking, so the factor must also have a finding.
    """
    named = [
        part
        for part, factor in FACTOR_OF.items()
        if row[f"{part}_lower"] * row[f"{part}_upper"] > 0
        and abs(row[part]) >= _LEAST_SHARE * caused(row)
        and factor in fit.findings["factor"]
    ]
    return sorted(named, key=lambda part: -abs(row[part]))


def caused(row: Row) -> float:
    """How much the two causes moved, whether or not they cancel."""
    return float(abs(row["economy"]) + abs(row["underwriting"]))


def _at(paths: pl.DataFrame, day: date | None, months: int) -> Row:
    """The row of the period that holds the day, or the latest."""
    as_of = pl.col("as_of")
    opening = as_of.dt.month_start().dt.offset_by(f"-{months - 1}mo")
    found = paths.filter(pl.lit(day).is_between(opening, as_of)) if day else paths
    if found.is_empty():
        raise ModelError(
            f"The book has no ratio at {day}. It has one in each reported period from "
            f"{paths['as_of'][0]} to {paths['as_of'][-1]}."
        )
    return found.row(-1, named=True)
