"""The `[monitoring]` section, which the SQL reads as `meta.monitoring`."""

from pydantic import Field

from vintagelab.pipelines.readers.options import Section


class Monitoring(Section):
    """The settings that the monitoring marts were built under. One row."""

    min_loans: int = Field(
        30, ge=1, description="A cell with fewer loans than this is flagged as thin."
    )
    pd_correlation: float = Field(
        0,
        ge=0,
        lt=1,
        description="The asset correlation that the PD back-test's traffic light "
        "allows for.",
    )
    grade: str | None = Field(
        None, description="The attribute by which the PD back-test groups loans."
    )
