"""The `[policy]` section, and the `meta` tables through which the SQL reads it."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import pairwise
from math import inf
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, FiniteFloat, computed_field, field_validator

from vintagelab.pipelines.config.meta_tables import write_settings
from vintagelab.pipelines.errors import one_of
from vintagelab.pipelines.readers.names import attribute_name
from vintagelab.pipelines.readers.options import Section
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.comments import selected_columns
from vintagelab.warehouse.sql_files import our_sql
from vintagelab.warehouse.tokens import tokenize


def measure_names() -> list[str]:
    """Those that the SQL defines, so that a new one needs no Python."""
    columns = selected_columns(tokenize(our_sql("slices/vintage", "measure_formulas")))
    return [name for name in columns if name.endswith(("_share", "_ratio"))]


def _known_measure(name: str) -> str:
    return one_of("measure", name, measure_names())


def _rising(edges: list[float]) -> list[float]:
    if not edges or edges != sorted(set(edges)):
        raise ValueError("give one edge or more, each above the one before")
    return edges


Days = Annotated[int, Field(ge=0, le=9999, strict=True)]


class Policy(Section):
    """The policy that the marts were built under. One row."""

    frequency: Literal["month", "quarter"] = Field(
        "month",
        description="`month` or `quarter`: the unit of vintages, periods and ages.",
    )
    default_dpd: Days = Field(
        90, description="A loan is in default when its days past due exceed this."
    )
    materiality: Decimal = Field(
        Decimal(0),
        ge=0,
        lt=10**14,
        description="Days past due count towards default only when arrears exceed "
        "this. Nor is a loss within it a default, if under 5% of the loan.",
    )
    dpd_edges: Annotated[list[Days], AfterValidator(_rising)] = [*range(30, 181, 30)]
    segments: list[str] = []
    bands: dict[str, Annotated[list[FiniteFloat], AfterValidator(_rising)]] = {}
    lexis_measure: Annotated[str, AfterValidator(_known_measure)] = Field(
        "npl_ratio", description="The measure that marts.lexis carries."
    )
    lexis_dpd: Days | None = Field(
        None, description="What marts.lexis uses in place of default_dpd."
    )
    vanished: Literal["by_last_state", "repaid", "lost", "carry"] = Field(
        "by_last_state",
        description="What becomes of a loan whose rows stop: `by_last_state`, "
        "`repaid`, `lost` or `carry`.",
    )
    missing_origination: Literal["error", "first_row"] = Field(
        "error",
        description="Where a loan has no granting date or original principal: "
        "`error` or `first_row`.",
    )
    old_vintages: Literal["flag", "exclude"] = Field(
        "flag",
        description="What becomes of vintages older than the tape: `flag` or "
        "`exclude`.",
    )
    late_lender_months: int = Field(
        12,
        ge=0,
        le=9999,
        description="A lender whose data starts more than this after the book's has "
        "no past.",
    )
    # meta.policy has its columns in this order, so a new one goes last.
    probation_months: int = Field(
        0,
        ge=0,
        le=9999,
        strict=True,
        description="A loan stays in default until it has been out of it this long.",
    )
    default_level: Literal["loan", "borrower"] = Field(
        "loan",
        description="`loan`, or `borrower` if a default spreads to the open loans "
        "with the same borrower_id.",
    )
    max_cohort_rows: int = Field(
        5_000_000,
        ge=0,
        lt=2**31,
        description="marts.cohorts is left empty if it would have more rows than this.",
    )
    accept: list[str] = []

    @computed_field(description="1 or 3.")  # type: ignore[prop-decorator]
    @property
    def months_per_period(self) -> int:
        return 3 if self.frequency == "quarter" else 1

    @field_validator("segments")
    @classmethod
    def _as_attributes(cls, segments: list[str]) -> list[str]:
        return list(dict.fromkeys(map(attribute_name, segments)))

    @field_validator("bands")
    @classmethod
    def _of_attributes(cls, bands: dict[str, list[float]]) -> dict[str, list[float]]:
        return {attribute_name(name): edges for name, edges in bands.items()}


class _StoredPolicy(Policy):
    __doc__ = Policy.__doc__

    infers_card_principal: bool = Field(
        description="Whether a first balance stands in for a card's original principal "
        "too: under `first_row`, if the config names credit_limit as an attribute."
    )


class _RiskClass(Section):
    """One row per risk class."""

    risk_class: str = Field(
        description="A band of days past due for open loans, or `repaid` or `lost`."
    )
    class_order: int = Field(description="Its place when classes are listed, from 1.")
    min_dpd: int | None = Field(
        description="The fewest days past due in the class. NULL for closed classes."
    )
    max_dpd: int | None = Field(
        description="The most days past due in the class. NULL where there is no limit."
    )


class _Segment(Section):
    """One row per attribute that the `_by_segment` marts split by."""

    segment_by: str = Field(
        description="The attribute that splits the book, such as `product`."
    )


class _Band(Section):
    """One row per band of a numeric attribute."""

    attribute: str = Field(
        description="The numeric attribute of loans that the band divides."
    )
    band: str = Field(description="The band's label, numbered so that it sorts.")
    above: float = Field(description="Its values are above this.")
    up_to: float = Field(description="Its values are at most this.")


def write_policy(
    warehouse: Warehouse, policy: Policy, attributes: Collection[str] = ()
) -> None:
    """`attributes` are those that the config names."""
    if policy.lexis_dpd is None:
        policy = policy.model_copy(update={"lexis_dpd": policy.default_dpd})
    segments = (_Segment(segment_by=name) for name in policy.segments)
    calendar = ("frequency", "months_per_period")
    infers = policy.missing_origination == "first_row" and "credit_limit" in attributes
    stored = _StoredPolicy(**dict(policy), infers_card_principal=infers)
    write_settings(warehouse, "policy", _StoredPolicy, [stored], first=calendar)
    write_settings(warehouse, "risk_classes", _RiskClass, _classes(policy.dpd_edges))
    write_settings(warehouse, "segments", _Segment, segments)
    write_settings(warehouse, "bands", _Band, _bands(policy.bands))


def _bands(edges_of: dict[str, list[float]]) -> Iterator[_Band]:
    for attribute, edges in edges_of.items():
        width = len(str(len(edges) + 1))
        for place, (low, high) in enumerate(pairwise([-inf, *edges, inf]), start=1):
            span = f"over {low:.12g}, up to {high:.12g}"
            span = span.removeprefix("over -inf, ").removesuffix(", up to inf")
            band = f"{place:0{width}}: {span}"
            yield _Band(attribute=attribute, band=band, above=low, up_to=high)


def _classes(edges: list[int]) -> list[_RiskClass]:
    lows = [0, *(edge + 1 for edge in edges)]
    bands = [
        (_class_name(low, high), low, high)
        for low, high in zip(lows, [*edges, None], strict=True)
    ]
    classes = [*bands, ("repaid", None, None), ("lost", None, None)]
    return [
        _RiskClass(risk_class=name, class_order=order, min_dpd=low, max_dpd=high)
        for order, (name, low, high) in enumerate(classes, start=1)
    ]


def _class_name(low: int, high: int | None) -> str:
    if high == 0:
        return "dpd_0"
    return f"dpd_{low}_{'plus' if high is None else high}"
