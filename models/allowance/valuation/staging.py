"""A book valued under a standard: why each part is in its stage, and its allowance."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from vintagelab.models.allowance.valuation.rates import Rates
from vintagelab.models.forecast.book.moves import DEFAULT_STAGES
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
    """Of principal, by reason."""
    undrawn_shares: Floats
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
        return self.gross + self.undrawn[..., None] * self.undrawn_shares

    @property
    def allowance(self) -> Floats:
        return self.exposure * self.unit

    def by_stage(self, amounts: Floats) -> Floats:
        """Amounts that end in an axis of reasons."""
        is_in = [[s == own for s in self.stages] for own in stages_of(self.standard)]
        return np.asarray(amounts.reshape(-1, len(REASONS)).sum(axis=0) @ is_in)

    def totals(self) -> Floats:
        """By stage: the allowance, and in a second row the gross amount."""
        return np.array([self.by_stage(self.allowance), self.by_stage(self.gross)])

    def staged_as(self, other: Self) -> Self:
        return replace(self, shares=other.shares, undrawn_shares=other.undrawn_shares)


def reason_shares(amounts: Floats, forborne: Floats, is_riskier: Mask) -> Floats:
    """`forborne` is a part of `amounts`. Both are by pool and state, but default."""
    pools, performing = amounts.shape
    sound = slice(min(performing, _LATE_STATE))
    eased = (forborne / np.maximum(amounts, 1e-9))[:, sound].round(12).clip(0, 1)
    shares = np.zeros((pools, performing + DEFAULT_STAGES, len(REASONS)))
    shares[:, sound, FORBORNE] = eased
    shares[:, sound, RISKIER] = (1 - eased) * is_riskier[:, None]
    shares[:, sound, PERFORMING] = (1 - eased) * ~is_riskier[:, None]
    shares[:, _LATE_STATE:performing, ARREARS] = 1
    shares[:, performing:, DEFAULT] = 1
    return shares
