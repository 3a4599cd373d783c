"""One spec's elastic net: choose its mix and penalty by cross-validation, and fit."""

from dataclasses import dataclass

import numpy as np

from vintagelab.models.apc.estimation import net_solver as solver
from vintagelab.models.apc.estimation.design import Design, Spec
from vintagelab.models.apc.estimation.net_solver import Quadratic
from vintagelab.models.shared.arrays import Floats, Ints

L1_RATIOS = np.arange(11) / 10
PATH_STEPS = 100
PATH_DEPTH = 1e-4
# How near the search's fits come to exact, in standard deviations of the value.
SEARCH_TOLERANCE = 5e-5


@dataclass(frozen=True)
class Choice:
    l1_ratio: float
    penalty: float
    cv_error: float | None = None
    has_settled: bool = True


@dataclass(frozen=True)
class NetFit:
    choice: Choice
    coefficients: Floats
    df: float
    kkt_violation: float  # as a share of the largest gradient at b = 0


class Net:
    """The sums that every spec, mix and penalty is solved from."""

    def __init__(self, design: Design, fold: Ints) -> None:
        cells = design.cells
        self._design, self._weight = design, cells.weight
        self._mean = float(np.average(cells.value, weights=self._weight))
        self._value = cells.value - self._mean
        spread = np.sqrt(np.average(self._value**2, weights=self._weight))
        self._tolerance = SEARCH_TOLERANCE * float(spread)

        self._fold = fold
        self.gram, self._totals = self._sums(self._weight)

    def choose(
        self, spec: Spec, l1_ratio: float | None, penalty: float | None
    ) -> Choice:
        """Whichever of the two is not given, at the least held-out error."""
        if l1_ratio is not None and penalty is not None:
            return Choice(l1_ratio, penalty)
        ratios = L1_RATIOS if l1_ratio is None else np.array([l1_ratio])
        penalties = _paths(self._whole(spec), ratios, penalty)
        errors, has_settled = self.held_out_errors(spec, ratios, penalties)
        if penalty is not None:
            errors[:-1] = np.inf
        step, path = np.unravel_index(errors.argmin(), errors.shape)
        return Choice(
            ratios[path], penalties[step, path], errors[step, path], has_settled
        )

    def held_out_errors(
        self, spec: Spec, ratios: Floats, penalties: Floats
    ) -> tuple[Floats, bool]:
        """The mean squared error at each penalty: a falling column for each ratio."""
        columns, has_settled = self._design.columns_of(spec), True
        errors = np.zeros(penalties.size)
        coefficients = np.zeros((self._design.size, penalties.size))
        for fold in np.unique(self._fold):
            rows = np.flatnonzero(self._fold == fold)
            rest = Quadratic.of(
                *self._sums(self._weight * (self._fold != fold)), columns
            )
            solutions, is_settled = self._solve_paths(rest, ratios, penalties)
            has_settled &= is_settled
            coefficients[columns] = solutions.reshape(penalties.size, -1).T
            coefficients[0] = rest.mean - rest.shares @ coefficients[columns]
            missed = self._design.predict(coefficients, rows) - self._value[rows, None]
            errors += self._weight[rows] @ missed**2
        return errors.reshape(penalties.shape) / self._weight.sum(), has_settled

    def fit(self, spec: Spec, choice: Choice) -> NetFit:
        """The exact solution on all the cells."""
        problem, ratios = self._whole(spec), np.array([choice.l1_ratio])
        l1, l2 = choice.penalty * ratios[0], choice.penalty * (1 - ratios[0])
        path = _paths(problem, ratios, choice.penalty)
        effects = self._solve_paths(problem, ratios, path)[0][-1, 0]
        if l1:
            effects = solver.finish(problem, l1, l2, effects)
        coefficients = np.zeros(self._design.size)
        coefficients[self._design.columns_of(spec)] = effects
        coefficients[0] = self._mean + problem.mean - problem.shares @ effects
        violation = solver.kkt_violation(problem, l1, l2, effects)
        scale = max(np.abs(problem.moment).max(), self._tolerance * PATH_DEPTH)
        df = solver.effective_df(problem, l2, effects)
        return NetFit(choice, coefficients, df, float(violation / scale))

    def _sums(self, weight: Floats) -> tuple[Floats, Floats]:
        return self._design.gram(weight), self._design.totals(weight * self._value)

    def _whole(self, spec: Spec) -> Quadratic:
        return Quadratic.of(self.gram, self._totals, self._design.columns_of(spec))

    def _solve_paths(
        self, problem: Quadratic, ratios: Floats, penalties: Floats
    ) -> tuple[Floats, bool]:
        """Solutions by step and ratio. Only the first ratio may be 0."""
        parts, has_settled = [], True
        if ratios[0] == 0:
            parts.append(solver.ridge_path(problem, penalties[:, 0])[:, None])
            ratios, penalties = ratios[1:], penalties[:, 1:]
        if len(ratios):
            l1, l2 = penalties * ratios, penalties * (1 - ratios)
            mixed, has_settled = solver.net_path(problem, l1, l2, self._tolerance)
            parts.append(mixed)
        return np.concatenate(parts, axis=1), has_settled


def _paths(problem: Quadratic, ratios: Floats, end: float | None) -> Floats:
    """Penalties from one that leaves no effect, to `end` or one that barely shrinks."""
    # Ridge shrinks a level by share / (share + penalty), whatever the value's unit.
    ridge_top = 100 * problem.shares.max()
    ridge_end = PATH_DEPTH * np.median(problem.shares)
    lasso_top = max(np.abs(problem.moment).max(), np.finfo(float).eps ** 2)
    tops = np.array([lasso_top / ratio if ratio else ridge_top for ratio in ratios])
    if end is not None:
        return np.geomspace(np.maximum(tops, end), end, PATH_STEPS // 4)
    ends = PATH_DEPTH * tops
    return np.geomspace(
        tops, np.where(ratios < 1, np.minimum(ends, ridge_end), ends), PATH_STEPS
    )
