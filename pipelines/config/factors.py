"""The `[factors]` section, which the SQL reads as `meta.factors`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from vintagelab.pipelines.errors import ConfigError, suggest
from vintagelab.pipelines.readers.options import Section
from vintagelab.warehouse import Warehouse

_SERIES = ("roa", "stock_index", "stock_return", "consumption", "prices")


class Factors(Section):
    """The series of marts.macro that the market factors are made from. One row."""

    roa: str | None = Field(None, description="Banks' return on assets.")
    roa_unit: Literal["yearly_percent", "quarterly_fraction"] = Field(
        "yearly_percent", description="`yearly_percent` or `quarterly_fraction`."
    )
    stock_index: str | None = Field(None, description="The level of a stock index.")
    stock_return: str | None = Field(
        None, description="Or its log return in each month or quarter, as a fraction."
    )
    consumption: str | None = Field(None, description="The level of real consumption.")
    prices: str | None = Field(
        None,
        description="The price index that makes returns real. If NULL, they are taken "
        "as they are.",
    )
    discount: float = Field(
        0.99, gt=0, le=1, description="The consumption kernel's discount for a quarter."
    )
    kernel_lag: int = Field(
        0,
        ge=-1,
        le=40,
        description="The kernel uses growth into the quarter so many before.",
    )

    @model_validator(mode="after")
    def _one_stock_series(self) -> Self:
        if self.stock_index and self.stock_return:
            raise ValueError("give stock_index or stock_return, not both")
        return self


def check_factors(warehouse: Warehouse, factors: Factors) -> None:
    named = factors.model_dump(include=set(_SERIES), exclude_none=True)
    if not named:
        return
    rows = warehouse.rows("""
        select series, min(value) as lowest, max(months_per_period) as months
        from marts.macro group by series order by series""")
    known = {row["series"]: row for row in rows}
    for key, name in named.items():
        subject = f'[factors] {key} names "{name}"'
        if name not in known:
            raise ConfigError(
                f"{subject}, which no macro source gives. {suggest(name, list(known))}"
            )
        if known[name]["months"] not in (1, 3):
            raise ConfigError(f"{subject}, which is neither monthly nor quarterly.")
        if key not in ("roa", "stock_return") and known[name]["lowest"] <= 0:
            raise ConfigError(
                f"{subject}, which falls to {known[name]['lowest']:g}. It must be a "
                "level above 0, not a rate of change."
            )
