"""Scenarios as the config states them."""

from collections.abc import Mapping, Sequence
from datetime import date
from math import isclose
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from vintagelab.models.errors import ModelError, check_choice

_SOURCES = ("path", "shocks", "severity", "replay")


class Scenario(BaseModel):
    """One with none of `path`, `shocks`, `severity` and `replay` is a baseline."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    name: str = Field(min_length=1)
    weight: float = Field(default=0, ge=0, le=1)
    stress: Literal["crisis", "build_up"] = "crisis"
    path: str | None = None
    shocks: dict[str, float] | None = Field(default=None, min_length=1)
    severity: float | None = None
    replay: tuple[date, date] | None = None
    months: int | None = Field(default=None, ge=1)
    from_today: bool = False
    target_loss: float | None = Field(default=None, gt=0)

    def is_macro(self, has_series: bool) -> bool:
        """Whether it is told in macro series, and not in the hazard itself."""
        return bool(self.path or self.shocks or (self.replay and has_series))

    @property
    def sources(self) -> list[str]:
        return [key for key in _SOURCES if getattr(self, key) is not None]


def read_scenarios(entries: Sequence[Mapping[str, Any]]) -> list[Scenario]:
    scenarios = [_read(entry, place) for place, entry in enumerate(entries, 1)]
    if not scenarios:
        return [Scenario(name="baseline", weight=1)]
    names = [scenario.name for scenario in scenarios]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ModelError(f"Two scenarios are named {repeated[0]!r}. Rename one.")
    total = sum(scenario.weight for scenario in scenarios)
    if not isclose(total, 1, abs_tol=1e-6):
        weights = ", ".join(f"{each.name!r} {each.weight:g}" for each in scenarios)
        raise ModelError(
            f"Scenario weights sum to {total:.7g}, not 1: {weights}. Correct them. A "
            "scenario with no weight is shown, and left out of the total."
        )
    return scenarios


def _read(entry: Mapping[str, Any], place: int) -> Scenario:
    if not isinstance(entry, Mapping):
        raise ModelError(f"Scenario {place} must be a table with a name: {entry!r}.")
    label = f"Scenario {entry.get('name', place)!r}"
    try:
        for key in entry:
            check_choice("key", key, list(Scenario.model_fields))
        scenario = Scenario(**entry)
    except ValidationError as error:
        first = error.errors()[0]
        raise ModelError(f"{label}, {first['loc'][0]}: {first['msg']}.") from error
    except ModelError as error:
        raise ModelError(f"{label}: {error}") from error
    if len(scenario.sources) > 1:
        raise ModelError(f"{label} has {' and '.join(scenario.sources)}. Keep one.")
    if scenario.months and scenario.shocks is None and scenario.severity is None:
        raise ModelError(f"{label}: months is only for shocks or a severity.")
    if scenario.from_today and not scenario.path:
        raise ModelError(f"{label}: from_today is only for a path.")
    if scenario.target_loss and not scenario.sources:
        raise ModelError(f"{label}: a baseline has nothing to scale to target_loss.")
    return scenario
