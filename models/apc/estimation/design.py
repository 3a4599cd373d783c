"""The design matrix: an intercept and one 0/1 column for each level of each factor.

A cell has a 1 in exactly four columns, so the matrix need not be built. A product
with it is a count or a look-up on those four column numbers.
"""

from itertools import combinations, product
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from vintagelab.models.apc.inputs.cells import Cells
from vintagelab.models.apc.inputs.timeline import step
from vintagelab.models.errors import ModelError, NotEnoughData
from vintagelab.models.shared.arrays import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# C is for cohort, the literature's word for a vintage.
Spec = Literal["A", "P", "C", "AP", "AC", "PC", "APC"]
SPECS: tuple[Spec, ...] = get_args(Spec)
FACTORS = {"A": "age", "P": "period", "C": "vintage"}

# A century of months fits. Far beyond, the Gram matrix would exhaust the memory.
MAX_LEVELS = 5000


def factors_of(spec: Spec) -> list[str]:
    return [FACTORS[letter] for letter in spec]


class Design:
    """Column 0 is the intercept; ages, periods and vintages follow, each ascending."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.levels: dict[str, Ints] = {}
        self.columns: dict[str, Ints] = {}  # of each level
        self.index: dict[str, Ints] = {}  # the column of each cell
        self.size = 1
        for factor in FACTORS.values():
            levels, position = np.unique(cells.levels(factor), return_inverse=True)
            self.levels[factor] = levels
            self.columns[factor] = self.size + np.arange(len(levels))
            self.index[factor] = self.size + position
            self.size += len(levels)
        if self.size - 1 > MAX_LEVELS:
            raise ModelError(
                f"The table has {self.size - 1:,} ages, periods and vintages, and the "
                f"limit is {MAX_LEVELS:,}. Use longer periods, or set max_age."
            )
        self._ones = np.stack([np.zeros(len(cells), int), *self.index.values()])

    def predict(self, coefficients: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """X b; for a matrix, column by column."""
        total: Floats = coefficients[0]
        for index in self.index.values():
            total = total + coefficients[index[rows]]
        return total

    def matrix(self) -> "csr_array":
        """X itself, sparse."""
        from scipy.sparse import csr_array

        starts = 4 * np.arange(len(self.cells) + 1)
        return csr_array((np.ones(self._ones.size), self._ones.T.ravel(), starts))

    def totals(self, values: Floats) -> Floats:
        """X'v: the sum of `values` over the cells of each column."""
        sums = np.bincount(self._ones.ravel(), np.tile(values, 4), self.size)
        return np.asarray(sums, dtype=float)

    def gram(self, weight: Floats) -> Floats:
        """X'WX."""
        pairs = [
            rows * self.size + ones for rows, ones in product(self._ones, repeat=2)
        ]
        sums = np.bincount(np.concatenate(pairs), np.tile(weight, 16), self.size**2)
        return np.asarray(sums, dtype=float).reshape(self.size, self.size)

    def rank(self, spec: Spec) -> int:
        """The parameters that `spec` can estimate, once `check_identified` passes."""
        free = sum(len(self.levels[factor]) - 1 for factor in factors_of(spec))
        return 1 + free - (spec == "APC")

    def null_vector(self) -> Floats:
        """The straight line that moves among the factors and changes no X b."""
        slopes = {"age": self.cells.timeline.age_unit, "period": -1, "vintage": 1}
        line = np.zeros(self.size)
        for factor, slope in slopes.items():
            origin = self.cells.levels(factor)[0]
            line[self.columns[factor]] = slope * (self.levels[factor] - origin)
        return line

    def centre(self, coefficients: Floats) -> Floats:
        """Move each factor's mean into the intercept; a matrix, column by column."""
        centred = coefficients.copy()
        for columns in self.columns.values():
            mean = coefficients[columns].mean(axis=0)
            centred[columns] -= mean
            centred[0] += mean
        return centred

    def columns_of(self, spec: Spec) -> Ints:
        return np.concatenate([self.columns[factor] for factor in factors_of(spec)])

    def check_identified(self, spec: Spec, is_smoothed: bool = False) -> None:
        """Refuse a table that leaves more than the straight line undetermined.

        Smoothing settles a stray age or vintage from its neighbours, so a smoothed fit
        needs only its periods to be linked.
        """
        from scipy.linalg.lapack import dpstrf

        cells, rank, columns = len(self.cells), self.rank(spec), self.columns_of(spec)
        # Pivoted Cholesky gives the rank. Without weights the matrix holds counts, so
        # a true pivot is far above the tolerance and a rounding error far below it.
        counts = self.gram(np.ones(cells))[np.ix_(columns, columns)]
        _, _, found, _ = dpstrf(counts, tol=1e-6)
        pairs = list(combinations(("period", "age", "vintage"), 2))
        pairs = pairs[:2] if is_smoothed else pairs
        pairs = [pair for pair in pairs if set(pair) <= set(factors_of(spec))]
        uneven = self._uneven_steps() if spec == "APC" else None
        if found < rank and (cause := uneven or self._unlinked_levels(pairs)):
            raise NotEnoughData(cause)
        if cells <= rank:
            raise NotEnoughData(
                f"Too few cells: {cells} for {rank} parameters. A fit needs more cells "
                "than parameters, so that some are left to measure the noise."
            )
        if found < rank and not is_smoothed:
            raise NotEnoughData(
                f"The cells overlap too little: they determine {found} of {rank} "
                "parameters. Each needs others that share its age, period or vintage. "
                'Remove stray cells, or use window="balanced".'
            )

    def _uneven_steps(self) -> str | None:
        ages = step(self.levels["age"]) * self.cells.timeline.age_unit
        periods = step(self.levels["period"])
        if ages == periods:
            return None
        unit = " months" if self.cells.timeline.is_dated else ""
        return (
            f"The table is disconnected: ages step by {ages} and periods by "
            f"{periods}{unit}, so a repeating pattern can move among the factors. "
            'Aggregate until both have the same step, or set spec="AP".'
        )

    def _unlinked_levels(self, pairs: list[tuple[str, str]]) -> str | None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        for factor, link in pairs:
            edges = np.ones(len(self.cells)), (self.index[factor], self.index[link])
            graph = coo_array(edges, shape=(self.size, self.size))
            part = connected_components(graph, directed=False)[1][self.columns[factor]]
            if np.ptp(part):
                levels = self.levels[factor][[0, int(np.argmax(part != part[0]))]]
                first, other = (self.cells.label(factor, level) for level in levels)
                return (
                    f"The table is disconnected: no chain of shared {link}s links "
                    f"{factor} {first} to {factor} {other}. Fill the gap, or fit each "
                    "part on its own."
                )
        return None
