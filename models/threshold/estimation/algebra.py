"""The linear algebra that both estimators share."""

from collections.abc import Sequence

import numpy as np

from vintagelab.models.errors import ModelError
from vintagelab.models.shared.arrays import Floats

# What is left of a column, or of a sum of squares, below this share is rounding.
NEGLIGIBLE = 1e-10


def basis_of(design: Floats, names: Sequence[str]) -> Floats:
    """Orthonormal columns with the same span. A collinear column is an error."""
    basis, triangle = np.linalg.qr(design / np.linalg.norm(design, axis=0))
    for name, left in zip(names, np.abs(np.diag(triangle)), strict=True):
        if left < NEGLIGIBLE:
            raise ModelError(
                f"{name!r} is a combination of the other regressors. Leave it out."
            )
    return basis


def influence_of(design: Floats) -> Floats:
    """Each row's weight in each coefficient: least squares is `influence.T @ y`."""
    scale = np.linalg.norm(design, axis=0)
    basis, triangle = np.linalg.qr(design / scale)
    return np.asarray(basis @ np.linalg.inv(triangle).T / scale)


def explained(gram: Floats, scores: Floats, sizes: Floats) -> Floats:
    """`scores' inverse(gram) scores`, for many small systems at once.

    The system's own axes come first, and the others broadcast. The answer is NaN where
    a pivot is negligible beside its entry in `sizes`, so that no slope is identified.
    """
    total = np.zeros(())
    for size in sizes:
        pivot = np.where(gram[0, 0] > NEGLIGIBLE * size, gram[0, 0], np.nan)
        ratios = gram[1:, 0] / pivot
        total = total + scores[0] ** 2 / pivot
        scores = scores[1:] - ratios * scores[0]
        gram = gram[1:, 1:] - ratios[:, None] * gram[0, 1:]
    return total


def diagonal(gram: Floats) -> Floats:
    return np.moveaxis(np.diagonal(gram), -1, 0)


def remaining(rss: Floats | float, gain: Floats) -> Floats:
    """The RSS after a gain: infinite if there is none, and above 0 in an exact fit."""
    return np.where(np.isnan(gain), np.inf, np.maximum(rss - gain, 1e-14 * rss))
