"""The multiples of each hazard in the periods to come, with no scenario."""

import numpy as np

from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.economy.link import Future
from vintagelab.models.forecast.rates.chain import PREPAY
from vintagelab.models.forecast.rates.hazards import Effects
from vintagelab.models.shared.arrays import Floats, Ints

# Defaults hold today's level so long, and then halve their distance from the long run
# in each such time.
HOLD_MONTHS = 12


class Horizon:
    """The vintages and periods of an outlook. `lending` vintages are yet to come."""

    def __init__(self, history: History, periods: int, lending: int = 0) -> None:
        self.now, self.months = history.now, history.months
        self.vintage: Ints = np.arange(history.vintages[0], history.now + 1 + lending)
        self.ahead: Ints = np.arange(1, periods + 1)

    def fading(self, hazard: str) -> Floats:
        """The share of today's level that is left. Prepayment holds it throughout."""
        late = np.maximum(self.ahead * self.months - HOLD_MONTHS, 0)
        return np.asarray(0.5 ** (late / HOLD_MONTHS * (hazard != PREPAY)))

    def of_vintages(self, logs: Floats) -> Floats:
        """A vintage yet to be granted is like those of the last year."""
        recent = logs[-12 // self.months :].mean()
        more = len(self.vintage) - len(logs)
        return np.append(logs, np.full(more, recent))[:, None]

    def baseline(self, hazard: str, effects: Effects) -> Floats:
        """The period's part alone, by vintage and period ahead."""
        born = np.minimum(self.vintage, self.now)[:, None]
        today = effects.link.effect(born, np.array([self.now])) + effects.today
        return today * self.fading(hazard)

    def along(self, hazard: str, effects: Effects, future: Future) -> Floats:
        """The same, if the macro series go on so. Any other stays as it is today."""
        linked = effects.link.effect(
            self.vintage[:, None], self.now + self.ahead, future
        )
        return linked + effects.today * self.fading(hazard)
