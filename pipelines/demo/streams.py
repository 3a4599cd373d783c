"""Independent random streams from one seed."""

from typing import Literal, get_args

import numpy as np

from vintagelab.pipelines.errors import ConfigError

Purpose = Literal["cycle", "macro", "lending", "repayment", "cash", "cards"]


def stream(seed: int, purpose: Purpose) -> np.random.Generator:
    """One stream for each purpose, so that a larger book meets the same economy."""
    if seed < 0:
        raise ConfigError(f"The seed is {seed}. Give a whole number, 0 or more.")
    return np.random.default_rng([seed, get_args(Purpose).index(purpose)])
