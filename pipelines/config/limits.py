"""`[[limit]]` entries: their config, and the history of their breaches."""

from datetime import datetime
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.readers.names import attribute_name
from vintagelab.pipelines.readers.options import Section
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal
from vintagelab.warehouse.sql_files import our_sql

# The worst breach of each limit and segment.
_OPEN = """
    select
        breaches.*,
        policy.months_per_period,
        count(*) over (partition by limit_name, segment) as vintages
    from marts.breaches, meta.policy
    where is_open and {condition}
    qualify row_number() over (
        partition by limit_name, segment
        order by level, abs(value - threshold) desc, vintage desc
    ) = 1
    order by level, limit_name, segment"""


class Limit(Section):
    """One row per limit in the config."""

    name: str = Field(min_length=1, description="The limit's name.")
    measure: str = Field(description="What it watches: see slices.limit_measures.")
    owner: str = Field(min_length=1, description="Whom a breach is escalated to.")
    warning: float | None = Field(
        None, ge=-1, le=1, description="The warning level, as a fraction."
    )
    alarm: float | None = Field(
        None, ge=-1, le=1, description="The alarm level, as a fraction."
    )
    direction: Literal["above", "below"] = Field(
        "above", description="The side of a level on which the limit is breached."
    )
    age: int | None = Field(
        None,
        ge=0,
        description="The age at which each vintage is read. NULL to read all "
        "vintages together at each date.",
    )
    watch_months: int = Field(
        12,
        ge=1,
        description="The months of vintages watched, back from the newest at that age.",
    )
    segment_by: str | None = Field(
        None, description="The attribute that it applies by. NULL for the whole book."
    )
    segment: str | None = Field(
        None,
        coerce_numbers_to_str=True,
        description="The one segment that it applies to. NULL for each of them.",
    )

    @field_validator("segment_by")
    @classmethod
    def _as_attribute(cls, name: str) -> str:
        return attribute_name(name)

    @field_validator("warning", "alarm", mode="before")
    @classmethod
    def _a_fraction(cls, level: object) -> object:
        if isinstance(level, int | float) and level > 1:
            raise ValueError(
                f"a level is a fraction: write {level / 100:g} for {level}%"
            )
        return level

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.warning is None and self.alarm is None:
            raise ValueError("give a `warning` level, an `alarm` level or both")
        if self.warning is not None and self.alarm is not None:
            gap = self.alarm - self.warning
            if (gap if self.direction == "above" else -gap) < 0:
                raise ValueError(
                    f"alarm must be {self.direction} warning; `direction` says which "
                    "side is bad"
                )
        if self.segment is not None and self.segment_by is None:
            raise ValueError("`segment` needs `segment_by`, the attribute that has it")
        return self


def check_limits(warehouse: Warehouse, limits: list[Limit]) -> None:
    """A limit that watches nothing would look like one that holds."""
    for limit in limits:
        measures = "select distinct measure from slices.limit_measures"
        _need(limit, "measure", limit.measure, warehouse.column(measures))
        by_age = f"{measures} where is_by_age = {limit.age is not None}"
        if limit.measure not in warehouse.column(by_age):
            how = "needs an `age`" if limit.age is None else "takes no `age`"
            raise ConfigError(f'Limit "{limit.name}": {limit.measure} {how}.')
        if limit.segment_by is not None:
            known = warehouse.column("from meta.segments")
            _need(limit, "[policy] segment", limit.segment_by, known)
        if limit.segment is not None:
            known = warehouse.column(
                "select distinct segment from marts.segments "
                f"where segment_by = {literal(limit.segment_by)}"
            )
            _need(limit, str(limit.segment_by), limit.segment, known)


def record_breaches(warehouse: Warehouse, moment: datetime) -> None:
    """Open, update and clear breaches, from the readings just built."""
    script = our_sql("updates", "breaches")
    warehouse.execute(f"set variable now = {literal(moment)}; {script}")


def open_breaches(warehouse: Warehouse, condition: str = "true") -> list[str]:
    """A sentence for each limit and segment in breach, alarms first.

    `condition` is SQL over the columns of `marts.breaches`.
    """
    if not warehouse.columns("marts.breaches"):
        return []
    breaches = warehouse.rows(_OPEN.format(condition=condition))
    return [_sentence(breach) for breach in breaches]


def _sentence(breach: dict[str, Any]) -> str:
    from vintagelab.models.drawing.formats import Calendar, day, percent

    where = f" for {breach['segment_by']} {breach['segment']}" * bool(
        breach["segment_by"]
    )
    when = f"on {day(breach['last_as_of'])}"
    if breach["vintage"]:
        label = Calendar(breach["months_per_period"]).label(breach["vintage"])
        when = f"at age {breach['age']} in the {label} vintage"
    value, level = percent(breach["value"]), percent(breach["threshold"])
    if value == level and breach["value"] != breach["threshold"]:
        side = "over" if breach["value"] > breach["threshold"] else "under"
        value = f"just {side} {level}"
    others = breach["vintages"] - 1
    more = f" {others} other vintage{'s are' if others > 1 else ' is'} in breach too."
    return (
        f'{breach["level"].capitalize()}: limit "{breach["limit_name"]}" is breached'
        f"{where}. It stands at {value} {when}, against "
        f"{level}.{more if others else ''} "
        f"Escalate to {breach['owner']}."
    )


def _need(limit: Limit, what: str, name: str, known: list[str]) -> None:
    if name not in known:
        raise ConfigError(
            f'Limit "{limit.name}": this book has no {what} "{name}". '
            + suggest(name, known)
        )
