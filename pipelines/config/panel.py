"""The `[panel]` section, which the SQL reads as `meta.panel`."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, computed_field, field_validator, model_validator

from vintagelab.pipelines.readers.names import attribute_name
from vintagelab.pipelines.readers.options import Section


class Panel(Section):
    """The settings of the default-rate panel and of the cycle. One row."""

    by: str | None = Field(
        None,
        description="The attribute whose values are the panel's lenders, when it is "
        "built from loans. If NULL, a lender_panel source is used, or else `lender`.",
    )
    first_period: date | None = Field(
        None, description="Quarters before the one of this day are dropped."
    )
    last_period: date | None = Field(
        None, description="Quarters after the one of this day are dropped."
    )
    min_default_rate: float | None = Field(
        None, ge=-1, le=1, description="A row with a lower rate is dropped."
    )
    max_default_rate: float | None = Field(
        None, gt=0, le=1, description="A row with a higher rate is dropped."
    )
    max_growth: float | None = Field(
        None,
        gt=0,
        description="A row is dropped if loans rose or fell by more than this "
        "fraction in the quarter, as in a merger.",
    )
    min_performing: float | None = Field(
        None, ge=0, description="A row with a lower performing_before is dropped."
    )
    min_quarters: int = Field(
        1, ge=1, le=9999, description="A lender with fewer rows left is dropped."
    )
    balanced: bool = Field(
        False,
        description="Whether to keep only lenders with a rate and its lag in every "
        "quarter.",
    )
    cycle_series: str | None = Field(
        None,
        description="The series of marts.macro that measures the cycle. If NULL, the "
        "only one, or the only level of GDP.",
    )
    cycle: Literal["hp", "one_sided", "linear", "growth", "given"] = Field(
        "hp",
        description="How the gap is made from it: `hp`, `one_sided`, `linear`, "
        "`growth`, or `given` for a series that is a gap already.",
    )
    cycle_lag: int = Field(
        1, ge=0, le=40, description="The quarters by which gap_lag trails gap."
    )
    smoothing: float = Field(
        1600, gt=0, le=1e9, description="The Hodrick-Prescott filter's λ."
    )
    cycle_from: date | None = Field(
        None, description="The series is read from the quarter of this day."
    )
    cycle_to: date | None = Field(
        None, description="The series is read up to the quarter of this day."
    )
    recessions: list[tuple[date, date]] = Field(default_factory=list)

    @computed_field(description="The first day of each recession.")
    def recession_starts(self) -> list[date]:
        return [start for start, _ in self.recessions]

    @computed_field(description="The last day of each recession.")
    def recession_ends(self) -> list[date]:
        return [end for _, end in self.recessions]

    @field_validator("by")
    @classmethod
    def _as_attribute(cls, name: str) -> str:
        return attribute_name(name)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for low, high in (
            ("first_period", "last_period"),
            ("cycle_from", "cycle_to"),
            ("min_default_rate", "max_default_rate"),
        ):
            start, end = getattr(self, low), getattr(self, high)
            if start is not None and end is not None and start > end:
                raise ValueError(f"{low} ({start}) is beyond {high} ({end})")
        for start, end in self.recessions:
            if start > end:
                raise ValueError(f"the recession from {start} ends earlier, on {end}")
        return self
