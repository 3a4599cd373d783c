"""The `[monitoring]` section, which the SQL reads as `meta.monitoring`."""

from pydantic import Field

from vintagelab.pipelines.readers.options import Section


class Monitoring(Section):
    """The settings that the monitoring marts were built under. One row."""

    min_loans: int = Field(
        30, ge=1, description="A cell with fewer loans than this is flagged as thin."
    )
