"""A book valued under a standard: why each part is in its stage, and its allowance."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from vintagelab.models.allowance.valuation.rates import Rates
from vintagelab.models.shared.arrays import Floats, Mask

Standard = Literal["ifrs9", "cecl"]
# Where several apply, the last is the reason.
REASONS = ("performing", "riskier", "forborne", "arrears", "default")
PERFORMING, RISKIER, FORBORNE, ARREARS, DEFAULT = range(len(REASONS))
# Over 30 days late is two months late, counted in whole months.
_LATE_STATE = 2


def stages_of(standard: Standard) -> list[int | None]:
    """By reason."""
    return [1, 2, 2, 2, 3] if standard == "ifrs9" else [None] * len(REASONS)


@dataclass(frozen=True)
class Valuation:
    """Arrays are by pool and state, and some then by reason."""

    standard: Standard
    principal: Floats
    undrawn: Floats
    """What would be drawn of the limits before a default."""
    shares: Floats
    rates: Rates

    @property
    def stages(self) -> list[int | None]:
        return list(dict.fromkeys(stages_of(self.standard)))

    @property
    def unit(self) -> Floats:
        """By reason too: the allowance for a unit of exposure."""
        is_soon = np.array(stages_of(self.standard)) == 1
        return np.where(is_soon, self.rates.soon[..., None], self.rates.ever[..., None])

    @property
    def gross(self) -> Floats:
        return self.principal[..., None] * self.shares

    @property
    def exposure(self) -> Floats:
        return (self.principal + self.undrawn)[..., None] * self.shares

    @property
    def allowance(self) -> Floats:
        return self.exposure * self.unit

    def by_stage(self, amounts: Floats) -> Floats:
        """Amounts that end in an axis of reasons."""
        is_in = [[s == own for s in self.stages] for own in stages_of(self.standard)]
        return amounts.reshape(-1, len(REASONS)).sum(axis=0) @ np.array(is_in, float)

    def totals(self) -> Floats:
        """By stage: the allowance, and in a second row the gross amount."""
        return np.array([self.by_stage(self.allowance), self.by_stage(self.gross)])

    def but(self, **changes: object) -> Self:
        return replace(self, **changes)  # type: ignore[arg-type]


def reason_shares(forborne: Floats, is_riskier: Mask, states: int) -> Floats:
    """`forborne` is its share of each pool's principal, in each state but default."""
    shares = np.zeros((len(forborne), states, len(REASONS)))
    performing, sound = forborne.shape[1], forborne[:, :_LATE_STATE]
    rest = slice(sound.shape[1])
    shares[:, rest, FORBORNE] = sound
    shares[:, rest, RISKIER] = (1 - sound) * is_riskier[:, None]
    shares[:, rest, PERFORMING] = (1 - sound) * ~is_riskier[:, None]
    shares[:, _LATE_STATE:performing, ARREARS] = 1
    shares[:, performing:, DEFAULT] = 1
    return shares
