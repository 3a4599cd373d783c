"""How synthetic borrowers pay, and the default probability that follows from it."""

import numpy as np

from vintagelab.models.shared.arrays import Floats, Ints

# The fourth unpaid instalment makes a loan more than 90 days late.
MISSED_AT_DEFAULT = 4
MISSED_AT_WRITE_OFF = 10

# Monthly chances, by instalments missed (0 to 3, then in default), of paying all the
# arrears and of paying just one instalment. Otherwise a late loan misses one more.
CURE = np.array([0.0, 0.38, 0.22, 0.12, 0.05])
HOLD = np.array([0.0, 0.12, 0.10, 0.08, 0.0])

SALE = 0.06  # monthly chance that a loan in default is sold
SALE_PRICE = (0.08, 0.35)  # the range, as a share of principal

_PD_HORIZON = 12
_WIND_DOWN = (0.5, 0.8)  # the part of the term over which the hazard falls to 0
_MAX_HAZARD = 0.9


def miss_chance(hazard: Floats, age: Ints | int, peak_age: Ints, term: Ints) -> Floats:
    """The chance that an up-to-date borrower misses the instalment due at `age`."""
    seasoning = 0.5 + 0.5 * (age / peak_age) * np.exp(1 - age / peak_age)
    # Nobody walks away from a loan that is nearly paid. Without this, the frozen
    # balances of a few defaults would swamp the NPL ratio of every old vintage.
    wind_down = np.interp(age / term, _WIND_DOWN, (1.0, 0.0))
    chance: Floats = np.minimum(hazard * seasoning * wind_down, _MAX_HAZARD)
    return chance


def default_probability(
    hazard: Floats, peak_age: Ints, term: Ints, prepayment: Floats
) -> Floats:
    """The exact chance of a default by age 12, when every planted factor is 1."""
    cure = CURE[1:MISSED_AT_DEFAULT, None]
    hold = HOLD[1:MISSED_AT_DEFAULT, None]
    current = np.ones_like(hazard)
    late = np.zeros((MISSED_AT_DEFAULT - 1, len(hazard)))
    defaulted = np.zeros_like(hazard)
    for age in range(1, _PD_HORIZON + 1):
        miss = miss_chance(hazard, age, peak_age, term)
        rolled = late * (1 - cure - hold)
        cured = (late * cure).sum(axis=0)
        defaulted += np.where(age < term, rolled[-1], 0)
        late = late * hold + np.vstack([current * miss, rolled[:-1]])
        current = current * (1 - miss) * (1 - prepayment) + cured
    return defaulted
