"""The `[monitoring]` section, which the SQL reads as `meta.monitoring`."""

from datetime import date

from pydantic import Field, computed_field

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
    warning_dpd: int = Field(
        30,
        ge=0,
        le=9999,
        description="Early warning counts loans ever more than so many days late.",
    )
    warning_months: int = Field(
        12,
        ge=3,
        le=600,
        description="Early warning watches a vintage for so many months on book.",
    )
    baseline_vintages: int = Field(
        12,
        ge=6,
        le=600,
        description="How many vintages before it a vintage is compared with, and how "
        "many are taken on each side of a policy date.",
    )
    run_length: int = Field(
        4, ge=3, le=600, description="The fewest vintages that make a rising run."
    )
    false_alarm_rate: float = Field(
        0.05,
        gt=0,
        le=0.5,
        description="The chance allowed that a stable vintage ever gets an alert, by "
        "either rule, in the whole book or any segment.",
    )
    maturity_share: float = Field(
        0.9,
        gt=0,
        le=1,
        description="The share of its plateau at which the default curve is mature.",
    )
    plateau_growth: float = Field(
        0.02,
        ge=0,
        lt=1,
        description="The default curve has a plateau if its last 12 months added at "
        "most this share of its height.",
    )
    effect_months: int = Field(
        12,
        ge=1,
        le=600,
        description="The months on book at which segments, policies and vintages are "
        "compared. A quarterly book rounds up to whole quarters.",
    )
    policy_dates: dict[str, date] = Field(default_factory=dict)

    @computed_field(description="The name of each change of lending policy.")
    def policy_names(self) -> list[str]:
        return list(self.policy_dates)

    @computed_field(description="The day on which each of them took effect.")
    def policy_days(self) -> list[date]:
        return list(self.policy_dates.values())
