"""Fixed effects: take out each unit's mean, and then the model with no threshold."""

import numpy as np

from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.shared.arrays import Floats
from vintagelab.models.threshold.estimation.algebra import NEGLIGIBLE, basis_of
from vintagelab.models.threshold.inputs.sample import Sample


def demean(sample: Sample, columns: Floats) -> Floats:
    sizes = np.bincount(sample.unit)
    means = np.add.reduceat(columns, sizes.cumsum() - sizes) / sizes[:, None]
    return np.asarray(columns - means[sample.unit])


class Within:
    """The within transformation. Hansen's program then deletes each unit's last row.

    A deleted row is kept here as zeros, so that rows line up with the sample's.
    """

    def __init__(self, sample: Sample, is_hansen: bool, regimes: int) -> None:
        self.sample, self.is_hansen = sample, is_hansen
        self.sizes = np.bincount(sample.unit)
        self.last = self.sizes.cumsum() - 1
        self.scale = len(sample) - sample.units
        # Hansen's standard errors subtract the number of units a second time.
        self.freedom = self.scale - is_hansen * sample.units
        self._check_size(regimes)

        names = [*sample.terms.controls, *sample.terms.regime]
        design = self(raw := sample.matrix(names))
        left = np.linalg.norm(design, axis=0)
        for name, absorbed in zip(
            names, left <= NEGLIGIBLE * np.linalg.norm(raw, axis=0), strict=True
        ):
            if absorbed:
                raise NotEnoughData(
                    f"{name!r} never changes within a unit, so the fixed effects "
                    "absorb it. Leave it out."
                )
        self.basis = basis_of(design, names)
        self.y = self(sample.y[:, None])
        unexplained = np.linalg.norm(self.residuals(self.y))
        if unexplained <= NEGLIGIBLE * np.linalg.norm(sample.y):
            raise NotEnoughData(
                f"{sample.terms.y!r} is constant within units, or the regressors fit "
                "it exactly. Nothing is left for a threshold to explain."
            )

    def __call__(self, columns: Floats) -> Floats:
        deviations = demean(self.sample, columns)
        if self.is_hansen:
            deviations[self.last] = 0
        return deviations

    def residuals(self, responses: Floats) -> Floats:
        """What the model with no threshold leaves of each transformed response."""
        fitted = self.basis @ (self.basis.T @ responses)
        return np.subtract(responses, fitted, out=fitted)

    def transposed(self, columns: Floats) -> Floats:
        """Apply the transformation's transpose, so that the data can stay raw."""
        return demean(self.sample, columns) if self.is_hansen else columns

    def _check_size(self, regimes: int) -> None:
        sample, terms = self.sample, self.sample.terms
        if self.is_hansen and not sample.is_balanced:
            raise ModelError(
                'convention "hansen1999" needs every unit in every period. Balance the '
                "panel, or use the default convention."
            )
        slopes = len(terms.controls) + regimes * len(terms.regime)
        if self.freedom <= slopes:
            raise NotEnoughData(
                f"{len(sample):,} rows are too few for {sample.units:,} fixed effects "
                f"and {slopes} slopes. Load more periods, or use fewer controls."
            )
