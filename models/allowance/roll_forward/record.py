"""The figures reported so far. Each run hands them all on, so pruning loses none."""

import json
from dataclasses import replace
from datetime import date

import polars as pl

from vintagelab.models.allowance import tables
from vintagelab.models.allowance.result import Allowance
from vintagelab.models.allowance.valuation.position import Position, Rules
from vintagelab.models.errors import ModelError
from vintagelab.models.forecast.engine.fitted import Inputs

# The arguments that bear on the figure with no scenario and no overlay.
_OF_INPUTS = (
    *("macro", "log", "adverse", "sensitivities", "borrow_from", "lgd"),
    *("discount_rate", "horizon_months", "reversion_months", "tail_months"),
    *("card_months", "drawn_share"),
)
_OF_RULES = ("sicr_multiple", "counts_undrawn")
_LOCKED = "The figure is locked"


def settings_of(position: Position) -> str:
    inputs = {name: getattr(position.fitted.inputs, name) for name in _OF_INPUTS}
    rules = {name: getattr(position.rules, name) for name in _OF_RULES}
    return json.dumps(inputs | rules, sort_keys=True, default=dict)


def restored(settings: str, today: Position) -> tuple[Inputs, Rules]:
    """Today's files, with the settings of a recorded figure."""
    given = json.loads(settings)
    inputs, rules = (
        {name: given[name] for name in names if name in given}
        for names in (_OF_INPUTS, _OF_RULES)
    )
    return (
        replace(today.fitted.inputs, **inputs),
        replace(today.rules, overlays=(), **rules),
    )


def is_closed(reported: pl.DataFrame, day: date) -> bool:
    """Whether a later figure opens with the one recorded for the day."""
    return day in reported["as_of"] and day in reported["since"]


def with_figure(reported: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows replace any for their date and standard, unless those are closed."""
    day, standard = rows.select("as_of", "standard").row(0)
    if is_closed(reported.filter(standard=standard), day):
        return reported
    others = reported.join(rows, ["as_of", "standard"], "anti")
    return pl.concat([others, tables.REPORTED.frame(rows)]).sort(tables.REPORTED.key)


def locked(result: Allowance, last: Allowance | None) -> Allowance:
    """A locked date's recorded figure stands, with a warning if today's differs."""
    info = result.info.row(0, named=True)
    same = {"as_of": info["as_of"], "standard": info["standard"]}
    if last is None or (recorded := last.reported.filter(**same)).is_empty():
        return replace(result, info=result.info.with_columns(is_locked=True))
    figure = recorded["allowance"].sum()
    if last.info.filter(**same).is_empty():
        raise ModelError(
            f"The allowance for {info['as_of']} is locked at {figure:,.2f}, and this "
            "model has gone on to another date or standard. Find it in the table "
            "`reported`, or work it out again in a model with another name."
        )
    lines = (last.info["warnings"][0] or "").splitlines()
    lines = [line for line in lines if not line.startswith(_LOCKED)]
    parts = ("stage", "allowance", "gross_amount")
    if not result.stages.select(parts).equals(recorded.select(parts)):
        lines.append(
            f"{_LOCKED} at {figure:,.2f}. On today's files and settings it would be "
            f"{info['allowance']:,.2f}, on principal of {info['gross_amount']:,.2f}. "
            "The next period's movements will show the difference."
        )
    warnings = pl.lit("\n".join(lines) or None, pl.String)
    return replace(last, info=last.info.with_columns(is_locked=True, warnings=warnings))
