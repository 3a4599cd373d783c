"""A book with no default yet is run off at the PDs that were predicted for it."""

from functools import cached_property

import numpy as np

from vintagelab.models.errors import NotEnoughData
from vintagelab.models.forecast.book.history import History
from vintagelab.models.forecast.economy.link import Counts, Link
from vintagelab.models.forecast.engine.fitted import Fitted, Inputs
from vintagelab.models.forecast.rates.chain import SLIP, Chain
from vintagelab.models.forecast.rates.hazards import Effects, Hazard
from vintagelab.models.forecast.rates.paydown import kept_share
from vintagelab.models.shared.arrays import Floats


class Predicted(Fitted):
    """A current loan defaults at once, at the same chance in every period."""

    @cached_property
    def hazard(self) -> Floats:
        """By pool: that chance. A pool with no PD takes the book's."""
        history = self.history
        yearly, loans = map(history.pools.numbers, ("predicted_pd", "loans"))
        is_known = ~np.isnan(yearly) & (history.pools.vintage <= history.now)
        usual = np.average(yearly[is_known], weights=loans[is_known])
        yearly = np.where(np.isnan(yearly), usual, yearly)
        return np.asarray(1 - (1 - yearly) ** (history.months / 12))

    def _chain(self) -> Chain:
        history, late = self.history, self.history.late_stages
        none = np.zeros(history.now - int(history.vintages[0]) + 1)
        flat = Hazard(
            np.ones((len(history.terms), len(history.ages))),
            np.ones(len(history.pools.segment_ids)),
            Effects(none, none, none, link=self._link()),
        )
        to_default = np.eye(late + 2)[[-1] * (late + 1)]
        return Chain(
            {SLIP: flat}, kept_share(history), to_default, to_default[1:], np.ones(late)
        )

    def _link(self) -> Link:
        """One that is set by hand or borrowed. The PDs are of today's economy."""
        if not (self.inputs.sensitivities or self.inputs.borrow_from):
            return Link()
        vintages, ones = self.history.vintages, np.ones(len(self.history.vintages))
        today = Counts(vintages, np.full_like(vintages, self.history.now), ones, ones)
        return self.economy.given(today)


def fit_book(inputs: Inputs, now: int, elapsed: int = 0) -> Fitted:
    """At the book's own rates, if it has any."""
    try:
        return Fitted(inputs, now, elapsed)
    except NotEnoughData:
        if History(inputs.moves, now, 0, with_cures=True).default_size:
            raise
    pools = inputs.moves.pools
    has_pd = ~np.isnan(pools.numbers("predicted_pd")) & (pools.vintage <= now)
    if inputs.lgd is None or not has_pd.any():
        raise NotEnoughData(
            "No loan that was seen to perform has defaulted, so the book gives no loss "
            "rates. Load a longer history, or map the loans' predicted_pd and set lgd."
        )
    return Predicted(inputs, now, elapsed)
