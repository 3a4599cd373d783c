"""The kinds of model. One of ours costs a module under `models` and a line here.

A user's own is named `module:function`, and needs no line.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class ModelKind:
    relation: str
    """What it reads when the config has no `from`."""
    default_name: str | None = None
    """If set, it is fitted under this name when the config lists no model."""
    default_if: str = "count(*) > 0"
    """An aggregate over its relation: whether there is anything to fit by default."""
    has_segments: bool = False
    """Whether it takes `segment_by`, and so has `_by_segment` result tables."""
    frames: Mapping[str, str] = field(default_factory=dict)
    """Further arguments that are frames, with the relation that each reads."""
    remembers: str | None = None
    """An argument that takes the result of the model's last good run."""
    warns: bool = False
    """Whether its result has `warnings`, for a refresh and `status` to show."""


_LOSS = {
    name: f"model_inputs.forecast_{name}"
    for name in ("segments", "recoveries", "exposures", "drawdowns")
} | {"economy": "marts.macro", "paths": ""}
MODEL_KINDS = {
    "drivers.fit": ModelKind(
        "model_inputs.driver_cells",
        default_name="drivers",
        has_segments=True,
        frames={"segments": "model_inputs.driver_cells_by_segment"},
    ),
    "allowance.estimate": ModelKind(
        "model_inputs.forecast_cells", frames=_LOSS, remembers="last", warns=True
    ),
    "apc.intrinsic": ModelKind("marts.lexis", default_name="apc", has_segments=True),
    "apc.elastic_net": ModelKind("marts.lexis", has_segments=True),
    "apc.hazard": ModelKind("marts.hazards", has_segments=True),
    "backtest.calibration": ModelKind("model_inputs.pd_outcomes", has_segments=True),
    "beta.credit_access": ModelKind("results.household_households"),
    "beta.fit": ModelKind(
        "marts.risk_series",
        default_name="betas",
        default_if="count(distinct portfolio) > 2 "
        "and bool_or(abs(risk - system_risk) > 1e-12)",
    ),
    "household.simulate": ModelKind(
        "model_inputs.survey_households",
        default_name="households",
        frames={
            "labour": "model_inputs.labour_flows",
            "funding": "model_inputs.funding_costs",
            "loans": "model_inputs.survey_loans",
            "workers": "model_inputs.survey_workers",
            "spending": "model_inputs.survey_spending",
            "observed": "model_inputs.observed_risk",
            "economy": "",
        },
    ),
    "threshold.panel": ModelKind(
        "model_inputs.wide_panel",
        default_name="cyclical",
        default_if="count(gap_lag) > 0 and count(distinct lender) > 1",
    ),
    "threshold.series": ModelKind("marts.system_default_rate", has_segments=True),
    "forecast.curves": ModelKind(
        "model_inputs.forecast_cells",
        frames={"segments": "model_inputs.forecast_segments"},
    ),
    "forecast.expected_loss": ModelKind(
        "model_inputs.forecast_cells", frames=_LOSS, warns=True
    ),
    "forecast.triangle": ModelKind("marts.lexis"),
    "var.fit": ModelKind("marts.time_series"),
}
OWN_KIND = ModelKind("marts.risk_profile", has_segments=True)
TABLE_NAME = r"[A-Za-z][A-Za-z0-9_]*"
"""What an own model and its frames may be called, since they name its tables."""


def is_own(kind: str) -> bool:
    return ":" in kind


def entry_of(kind: str) -> ModelKind:
    return OWN_KIND if is_own(kind) else MODEL_KINDS[kind]


def current_name(relation: str) -> str:
    """A config may call a model's input by its former name, in `core`."""
    moved = relation.replace("core.", "model_inputs.", 1)
    inputs = (n for e in MODEL_KINDS.values() for n in (e.relation, *e.frames.values()))
    return moved if moved in inputs else relation


def table_prefix(kind: str, model: str) -> str:
    """Our models share their family's tables. A user's has tables of its own."""
    return f"{model.lower() if is_own(kind) else family_of(kind)}_"


def family_of(kind: str) -> str:
    return kind.partition(".")[0]


def model_function(kind: str) -> Callable[..., Any]:
    family, _, name = kind.partition(".")
    function: Callable[..., Any] = getattr(
        import_module(f"vintagelab.models.{family}"), name
    )
    return function
