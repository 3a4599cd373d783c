"""The `[policy]` section, and the `meta` tables through which the SQL reads it."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, field_validator

from vintagelab.pipelines.readers.names import attribute_name
from vintagelab.pipelines.readers.options import Section
from vintagelab.warehouse import Warehouse

Days = Annotated[int, Field(ge=0, le=9999, strict=True)]
Measure = Literal[
    "default_share",
    "bad_share",
    "npl_ratio",
    "ever_default_amount_share",
    "default_loan_share",
    "bad_loan_share",
    "npl_loan_ratio",
    "ever_default_loan_share",
]


class Policy(Section):
    frequency: Literal["month", "quarter"] = "month"
    default_dpd: Days = 90
    materiality: Annotated[Decimal, Field(ge=0, lt=10**14)] = Decimal(0)
    dpd_edges: Annotated[list[Days], Field(min_length=1)] = [30, 60, 90, 120, 150, 180]
    segments: list[str] = []
    lexis_measure: Measure = "npl_ratio"
    lexis_dpd: Days | None = None
    vanished: Literal["by_last_state", "repaid", "lost", "carry"] = "by_last_state"
    missing_origination: Literal["error", "first_row"] = "error"
    old_vintages: Literal["flag", "exclude"] = "flag"

    @field_validator("dpd_edges")
    @classmethod
    def _rising(cls, edges: list[int]) -> list[int]:
        if edges != sorted(set(edges)):
            raise ValueError("each edge must be above the one before")
        return edges

    @field_validator("segments")
    @classmethod
    def _as_attributes(cls, segments: list[str]) -> list[str]:
        return list(dict.fromkeys(map(attribute_name, segments)))


def write_policy(warehouse: Warehouse, policy: Policy) -> None:
    settings = policy.model_dump(exclude={"dpd_edges", "segments"})
    settings["months_per_period"] = 3 if policy.frequency == "quarter" else 1
    if policy.lexis_dpd is None:
        settings["lexis_dpd"] = policy.default_dpd
    tables = {
        "meta.policy": [settings],
        "meta.risk_classes": _risk_classes(policy.dpd_edges),
        "meta.segments": [{"segment_by": name} for name in policy.segments],
    }
    for table, rows in tables.items():
        warehouse.execute(f"delete from {table}")
        warehouse.insert(table, rows)


def _risk_classes(edges: list[int]) -> list[dict[str, object]]:
    lows = [0, *(edge + 1 for edge in edges)]
    bands = [
        (_band_name(low, high), low, high)
        for low, high in zip(lows, [*edges, None], strict=True)
    ]
    classes = [*bands, ("repaid", None, None), ("lost", None, None)]
    return [
        {"risk_class": name, "class_order": order, "min_dpd": low, "max_dpd": high}
        for order, (name, low, high) in enumerate(classes, start=1)
    ]


def _band_name(low: int, high: int | None) -> str:
    if high == 0:
        return "dpd_0"
    return f"dpd_{low}_{'plus' if high is None else high}"
