"""The chance of so many defaults or more, were the PD right."""

import numpy as np

from vintagelab.models.shared.arrays import Floats


def binomial(defaults: Floats, loans: Floats, pd: Floats) -> Floats:
    from scipy.special import betainc

    tail = betainc(np.maximum(defaults, 1), loans - defaults + 1, pd)
    return np.where(defaults > 0, tail, 1.0)


def jeffreys(defaults: Floats, loans: Floats, pd: Floats) -> Floats:
    """The posterior chance, under Jeffreys' prior, that the true PD is below `pd`."""
    from scipy.special import betainc

    return np.asarray(betainc(defaults + 0.5, loans - defaults + 0.5, pd))


def correlated(defaults: Floats, loans: Floats, pd: Floats, rho: float) -> Floats:
    """The binomial tail when one normal factor, of weight √rho, strikes every loan.

    There are d defaults or more when √rho·Z + √(1−rho)·E < Φ⁻¹(pd), where E is the
    d-th lowest of the loans' own shocks and Φ(E) is beta distributed. Quadrature runs
    over whichever term varies less, so that what it sums is smooth.
    """
    if rho == 0:
        return binomial(defaults, loans, pd)
    from scipy.special import betainc, betaincinv, ndtr, ndtri

    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    weights /= weights.sum()
    a = np.maximum(defaults, 1)[:, None]
    b = (loans - defaults + 1)[:, None]
    barrier, shared, own = ndtri(pd)[:, None], np.sqrt(rho), np.sqrt(1 - rho)
    shocks = ndtri(np.clip(betaincinv(a, b, ndtr(nodes)), 1e-300, 1 - 1e-16))
    over_shocks = ndtr((barrier - own * shocks) / shared) @ weights
    over_factor = betainc(a, b, ndtr((barrier - shared * nodes) / own)) @ weights
    spread = np.sqrt((shocks - (shocks @ weights)[:, None]) ** 2 @ weights)
    tail = np.where(own * spread < shared, over_shocks, over_factor)
    return np.where(defaults > 0, tail, 1.0)
