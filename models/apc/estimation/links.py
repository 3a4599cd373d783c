"""How the sum of the effects becomes a rate."""

from typing import Literal

import numpy as np

from vintagelab.models.shared.arrays import Floats

Link = Literal["logit", "cloglog"]


def predictor_of(link: Link, rate: float) -> float:
    return float(np.log(rate / (1 - rate) if link == "logit" else -np.log1p(-rate)))


def log_rates(link: Link, predictor: Floats) -> tuple[Floats, Floats, Floats]:
    """Logs of the rate, of 1 - rate and of the rate's slope. Logs keep the tails."""
    if link == "logit":
        event, survival = -np.logaddexp(0, -predictor), -np.logaddexp(0, predictor)
        return event, survival, event + survival
    predictor = predictor.clip(-700, 30)
    survival = -np.exp(predictor)
    return np.log(-np.expm1(survival)), survival, predictor + survival
