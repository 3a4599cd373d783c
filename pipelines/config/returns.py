"""The `[returns]` section, which the SQL reads as `meta.returns`."""

from decimal import Decimal

from pydantic import Field, field_validator

from vintagelab.pipelines.readers.names import attribute_name
from vintagelab.pipelines.readers.options import Section


class Returns(Section):
    """The costs that marts.returns charges, and what marts.cut_offs cuts. One row."""

    funding_rate: float = Field(
        0, ge=0, le=1, description="The yearly cost of funds, as a share of principal."
    )
    servicing_rate: float = Field(
        0,
        ge=0,
        le=1,
        description="The yearly cost of servicing, as a share of principal.",
    )
    servicing_cost: Decimal = Field(
        Decimal(0),
        ge=0,
        lt=10**9,
        description="The monthly cost of servicing one open loan.",
    )
    cut_offs: list[str] = Field(
        [],
        description="Segment attributes whose labels sort by risk, besides numbers, "
        "bands, and those called a grade, rating, score or tier.",
    )

    @field_validator("cut_offs")
    @classmethod
    def _as_attributes(cls, names: list[str]) -> list[str]:
        return list(map(attribute_name, names))
