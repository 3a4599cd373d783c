"""What one unit of principal will lose, by pool and state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vintagelab.models.allowance.valuation.predicted import Predicted
from vintagelab.models.forecast.engine.fitted import Fitted
from vintagelab.models.forecast.engine.run_off import Holdings, Outlook, run_off
from vintagelab.models.forecast.engine.valuation import in_default, value
from vintagelab.models.forecast.rates.chain import ROLL, ROLL_ON, SLIP
from vintagelab.models.forecast.stress.paths import Outlooks
from vintagelab.models.shared.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Rates:
    soon: Floats
    """By pool and state: the loss on defaults in the next 12 months."""
    ever: Floats
    """The same, on defaults at any time."""
    defaulting: Floats
    """By pool: the share of current principal that will default."""

    @classmethod
    def weighted(cls, rates: Sequence[Self], weights: Sequence[float]) -> Self:
        parts = zip(*(vars(one).values() for one in rates), strict=True)
        return cls(*(np.tensordot(weights, part, 1) for part in parts))

    def where(self, is_own: Mask, others: Self) -> Self:
        """Those of `others` for the pools that are not marked."""
        pairs = zip(vars(self).values(), vars(others).values(), strict=True)
        return type(self)(*(np.where(is_own, own.T, other.T).T for own, other in pairs))


def unit_rates(
    fitted: Fitted, pool: Ints, outlook: Outlook, late: int, elapsed: int = 0
) -> Rates:
    """With `late` late states, which may be more than the fit had seen."""
    cases = np.eye(fitted.performing + 1)[:, None].repeat(len(pool), axis=1)
    holdings = _holdings(fitted, pool, cases)
    states = np.minimum(np.arange(late + 1), fitted.performing - 1)
    if isinstance(fitted, Predicted):
        # Nothing yet shows what arrears lead to.
        holdings, states = replace(holdings, slip=fitted.hazard[pool]), states * 0
    found = value(fitted, holdings, outlook, elapsed)
    _, net = in_default(fitted, pool, outlook, elapsed)
    again = fitted.severity.cured[pool, 1:] * found.loss_lifetime[-1][:, None]
    soon, ever = (
        np.hstack([loss[states].T, net + again])
        for loss in (found.loss_12m, found.loss_lifetime)
    )
    return Rates(soon, ever, found.defaults[0])


def expected_at_granting(outlooks: Outlooks, pool: Ints) -> Floats:
    """The share that was expected to default from today on, when each pool was granted.

    It has the level of the pool's predicted PD, or else what the book had shown by
    then. Today's fit knows a bad vintage for what it is, and so cannot say.
    """
    fitted, horizon = outlooks.fitted, outlooks.horizon
    usual = dict(outlooks.outlook())
    for name in {SLIP, ROLL, ROLL_ON} & usual.keys():
        effects = fitted.effects[name]
        then = np.broadcast_to(effects.known_then, effects.vintage.shape)
        usual[name] = horizon.of_vintages(then) + np.zeros(len(horizon.ahead))
    current = np.zeros((1, len(pool), fitted.performing + 1))
    current[..., 0] = 1
    holdings = _holdings(fitted, pool, current)
    predicted = fitted.history.pools.numbers("predicted_pd")[pool]
    if isinstance(fitted, Predicted):
        holdings = replace(holdings, slip=fitted.hazard[pool])
    elif not np.isnan(predicted).all():
        holdings = replace(holdings, slip=_to_match(fitted, holdings, usual, predicted))
    return np.asarray(value(fitted, holdings, usual).defaults[0])


def _holdings(fitted: Fitted, pool: Ints, principal: Floats) -> Holdings:
    vintage = np.minimum(fitted.history.pools.vintage[pool], fitted.history.now)
    return Holdings(pool, vintage, principal)


def _to_match(
    fitted: Fitted, holdings: Holdings, outlook: Outlook, predicted: Floats
) -> Floats:
    """The multiple at which each pool's first year has its predicted PD."""
    history, chain = fitted.history, fitted.chain
    born = (holdings.vintage - history.vintages[0]).clip(0)
    year = {name: logs[:, : 12 // history.months] for name, logs in outlook.items()}
    # A PD counts loans, so none pays down.
    whole = replace(chain, kept=np.ceil(chain.kept.clip(0, 1)))
    new = replace(holdings, vintage=np.full(len(born), history.now))
    new = replace(new, slip=np.exp(year[SLIP][born, 0]))
    year[SLIP] = np.zeros_like(year[SLIP])
    first = np.zeros(len(born))
    for step in run_off(history, whole, new, year):
        first[step.rows] += step.defaults[0]
    multiple = np.log1p(-predicted.clip(0, 0.99)) / np.log1p(-first.clip(1e-12, 0.99))
    return np.where(np.isnan(predicted), 1, multiple)
