"""An allowance as it is reported and recorded: by stage, and in whole cents."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from vintagelab.models.allowance.valuation.position import Position
from vintagelab.models.shared.arrays import Floats

_PAIRS = ("allowance", "gross_amount", "baseline_allowance", "baseline_gross_amount")
_SINGLES = ("overlay_amount", "recoverable_amount")


@dataclass(frozen=True)
class Figure:
    """Each part is by stage: the allowance, and in a second row the gross amount."""

    whole: Floats
    baseline: Floats
    """The model's, with no scenario."""
    overlay: Floats
    recoverable: Floats

    @classmethod
    def of(cls, position: Position) -> Self:
        book = position.weighted
        # Rounding the running total keeps an overlay's amount whole.
        added = book.by_stage(position.overlay).cumsum().round(2)
        overlay = no_gross(np.diff(added, prepend=0).round(2))
        recoverable = np.zeros_like(overlay)
        recoverable[0, -1] = round(position.recoverable, 2)
        whole = (book.totals().round(2) + overlay - recoverable).round(2)
        return cls(whole, position.baseline.totals().round(2), overlay, recoverable)

    @classmethod
    def read(cls, rows: pl.DataFrame) -> Self:
        parts = rows.sort("stage").select(*_PAIRS, *_SINGLES).to_numpy().T
        return cls(parts[:2], parts[2:4], *map(no_gross, parts[4:]))

    def columns(self) -> dict[str, Floats]:
        parts = *self.whole, *self.baseline, self.overlay[0], self.recoverable[0]
        return dict(zip((*_PAIRS, *_SINGLES), parts, strict=True))

    @property
    def modelled(self) -> Floats:
        """Weighted over the scenarios."""
        return (self.whole - self.overlay + self.recoverable).round(2)


def no_gross(allowance: Floats) -> Floats:
    return np.array([allowance, np.zeros_like(allowance)])
