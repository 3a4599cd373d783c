"""The arguments that are not frames, checked, and what each stress does to them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from typing import Any, Literal, NamedTuple, Self, get_args

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.shared.arguments import check_number, check_whole

Design = Literal["window", "continuous"]
Stress = Literal["term", "rate", "ceiling"]
HouseholdRisk = Literal["segment", "own"]
ObservedAs = Literal["sum", "mean"]

_CHOICES = {
    "design": Design,
    "household_risk": HouseholdRisk,
    "observed_as": ObservedAs,
}
_LEAST = dict.fromkeys(("seed", "exclusion"), 0) | dict.fromkeys(
    ("draws", "horizon", "bank_term", "retail_term", "min_cell", "own_draws"), 1
)
_RANGES: dict[str, tuple[Callable[[float], bool], tuple[str, ...]]] = {
    "from 0 to 1": (
        lambda value: 0 <= value <= 1,
        (
            *("cut_speed", "floor_quantile", "peer_quantile", "min_spending_share"),
            *("replacement_ratio", "permanent_sd", "transitory_sd", "stress_rate"),
        ),
    ),
    "from 0 to below 1": (lambda value: 0 <= value < 1, ("loss_given_default",)),
    "above 0, up to 1": (lambda value: 0 < value <= 1, ("income_floor", "stress_term")),
    "from 0 up": (
        lambda value: value >= 0,
        (
            *("ceiling_scale", "permanent_multiple", "income_multiple", "max_rate"),
            "stress_ceiling",
        ),
    ),
    "above 0": (
        lambda value: value > 0,
        ("rate_cap", "max_debt_ratio", "max_service_ratio", "money_per_dollar"),
    ),
}
_MAY_BE_NONE = (
    *("replacement_ratio", "permanent_sd", "transitory_sd", "max_rate"),
    "money_per_dollar",
)


class Scenario(NamedTuple):
    """The terms of new lending."""

    bank_term: int
    retail_term: int
    added_cost: float
    ceiling_scale: float


@dataclass(frozen=True)
class Settings:
    """`simulate` describes each of these."""

    draws: int
    horizon: int
    design: Design
    seed: int
    start: date | None
    end: date | None
    survey_period: date | None
    debt_series: str | None
    income_series: str | None
    stresses: Sequence[Stress]
    stress_term: float
    stress_rate: float
    stress_ceiling: float
    household_risk: HouseholdRisk
    own_draws: int
    observed_as: ObservedAs
    permanent_sd: float | None
    transitory_sd: float | None
    replacement_ratio: float | None
    discount_opening_income: bool
    mean_preserving_shocks: bool
    cut_speed: float
    floor_quantile: float
    cap_opening_spending: bool
    min_spending_share: float
    loss_given_default: float
    bank_term: int
    retail_term: int
    exclusion: int
    rate_cap: float
    max_rate: float | None
    refuse_above_cap: bool
    floating_rates: bool
    ceiling_scale: float
    permanent_multiple: float
    income_multiple: float
    peer_quantile: float
    debt_in_ceiling: bool
    min_cell: int
    income_floor: float
    max_debt_ratio: float
    max_service_ratio: float
    coefficients: Mapping[str, Mapping[str, float]] | None
    money_per_dollar: float | None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            check_choice(name, getattr(self, name), get_args(choices))
        if isinstance(self.stresses, str):
            raise ModelError(f"stresses must be a list: write [{self.stresses!r}].")
        for stress in self.stresses:
            check_choice("stress", stress, get_args(Stress))
        for name in ("start", "end", "survey_period"):
            if not isinstance(day := getattr(self, name), date | None):
                raise ModelError(f"{name} must be a date, not {day!r}.")
        if self.income_series is not None and self.debt_series is None:
            raise ModelError("income_series divides debt_series. Give that too.")
        for name, least in _LEAST.items():
            check_whole(name, getattr(self, name), least)
        for allowed, (is_allowed, names) in _RANGES.items():
            for name in names:
                value = getattr(self, name)
                if value is not None or name not in _MAY_BE_NONE:
                    check_number(name, value, allowed, is_allowed)

    def scenarios(self) -> dict[str, Scenario]:
        """The baseline, and each stress on its own."""
        base = Scenario(self.bank_term, self.retail_term, 0.0, self.ceiling_scale)
        bank, retail = (max(int(m * self.stress_term + 0.5), 1) for m in base[:2])
        ceiling = self.ceiling_scale * self.stress_ceiling
        stressed = {
            "term": base._replace(bank_term=bank, retail_term=retail),
            "rate": base._replace(added_cost=self.stress_rate),
            "ceiling": base._replace(ceiling_scale=ceiling),
        }
        return {"baseline": base} | {name: stressed[name] for name in self.stresses}
