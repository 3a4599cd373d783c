"""A binomial fit of one spec, in which each level is drawn toward its neighbours.

It minimises deviance / dispersion + the sum over factors of

    penalty * sum((effect - the effect before)² / the steps between them)

That takes each factor for a random walk whose steps have variance 1 / penalty. A level
with no events then stays finite, and a break that the data insists on stays a break.
"""

from typing import Literal

import numpy as np

from vintagelab.models.apc.estimation.design import Design, Spec, factors_of
from vintagelab.models.apc.estimation.least_squares import (
    cholesky,
    free_columns,
    inverse_root,
)
from vintagelab.models.apc.inputs.timeline import step
from vintagelab.models.shared.arrays import Floats

Link = Literal["logit", "cloglog"]

MAX_ITERATIONS = 200
# This allows steps of about 5 in log odds: hardly any smoothing, but finite effects.
MIN_PENALTY = 0.04
# Penalties and dispersion are fixed once they move by less than this share.
TUNING_TOLERANCE = 1e-3
# The fit has converged once a step is shorter than this, in standard errors.
STEP_TOLERANCE = 1e-8
MAX_MOVE = 3.0


class Binomial:
    """Fisher scoring. A `penalty` or `dispersion` of None is estimated on the way."""

    def __init__(
        self,
        design: Design,
        spec: Spec,
        link: Link,
        penalty: float | None,
        dispersion: float | None,
    ) -> None:
        self._design, self._link = design, link
        self._rate = design.cells.value
        self._exposure = design.cells.table["weight"].to_numpy()
        mass = design.totals(self._exposure)
        self._free = free_columns(design, mass, spec, pin_line=penalty == 0)
        self._roughness = {f: _roughness(design, f) for f in factors_of(spec)}
        self.penalties: dict[str, float] = dict.fromkeys(
            self._roughness, 1 if penalty is None else penalty
        )
        self.dispersion = dispersion or 1.0

        self.coefficients = np.zeros(design.size)
        pooled = np.average(self._rate, weights=self._exposure)
        self.coefficients[0] = _predictor_of(link, float(pooled))
        self.null_deviance = self._deviance(self.coefficients)
        self.converged = self._iterate(penalty is None, dispersion is None)
        self.deviance = self._deviance(self.coefficients)
        self._linearise()
        root = inverse_root(self._root, self._free, design.size)
        self.df = float(np.sum(self._gram @ root * root))
        estimated = self.penalties if penalty is None else {}
        errors = [self._penalty_error(factor, root) for factor in estimated]
        self.error_root = np.column_stack([root, *errors])

    def _iterate(self, tune_penalties: bool, tune_dispersion: bool) -> bool:
        is_tuned = not (tune_penalties or tune_dispersion)
        for _ in range(MAX_ITERATIONS):
            self._linearise()
            length = self._step()
            if is_tuned and length < STEP_TOLERANCE:
                return True
            # Far from the fit, residuals say nothing yet about noise or roughness.
            if not is_tuned and length**2 < len(self._rate) / 10:
                is_tuned = self._tune(tune_penalties, tune_dispersion)
        return False

    def _linearise(self) -> None:
        design = self._design
        event, survival, slope = _log_rates(
            self._link, design.predict(self.coefficients)
        )
        self.fitted = np.exp(event)
        gain = np.exp(slope - event - survival)
        self._missed = self._exposure * (self._rate - self.fitted)
        self._variance = self._exposure * np.exp(event + survival)
        self._weight = self._variance * gain**2 / self.dispersion
        self._score = design.totals(self._missed * gain) / self.dispersion
        self._gram = design.gram(self._weight)
        self._prior = np.zeros_like(self._gram)
        for factor, roughness in self._roughness.items():
            block = np.ix_(design.columns[factor], design.columns[factor])
            self._prior[block] = self.penalties[factor] * roughness
        self._root = cholesky(
            (self._gram + self._prior)[np.ix_(self._free, self._free)]
        )

    def _step(self) -> float:
        """Move, halving until the objective is no worse. Returns the full length."""
        from scipy.linalg import cho_solve

        pull = self._score - self._prior @ self.coefficients
        move = np.zeros_like(pull)
        move[self._free] = cho_solve((self._root, True), pull[self._free])
        length = float(np.sqrt(abs(move @ pull)))
        # A rare level's first step overshoots far enough to underflow its weight.
        move *= MAX_MOVE / max(np.abs(self._design.predict(move)).max(), MAX_MOVE)
        # A shorter step is safe, and its gain would be lost in rounding.
        if length > 0.01:
            before = self._objective(self.coefficients)
            while self._objective(self.coefficients + move) > before:
                move /= 2
        self.coefficients = self.coefficients + move
        return length

    def _tune(self, tune_penalties: bool, tune_dispersion: bool) -> bool:
        """Update the estimated settings, and say whether they have stopped moving."""
        before = np.array([self.dispersion, *self.penalties.values()])
        root = inverse_root(self._root, self._free, self._design.size)
        if tune_penalties:
            # The update of Fellner and Schall, degrees of freedom over roughness. One
            # extra step of the usual size keeps a weak factor from being flattened.
            for factor, penalty in self.penalties.items():
                effects = self.coefficients[self._design.columns[factor]]
                steps = effects @ self._roughness[factor] @ effects + 1 / penalty
                update = self._factor_df(factor, root) / float(steps)
                self.penalties[factor] = max(update, MIN_PENALTY)
        if tune_dispersion:
            # Pearson's ratio, damped so that one event in a tiny cell cannot sway it.
            damping = 1 / (self._variance + self._variance.mean())
            trust = self._variance * damping
            spent = np.sum(self._design.gram(self._weight * trust) @ root * root)
            ratio = self._missed**2 @ damping / (trust.sum() - spent)
            self.dispersion = max(float(ratio), 1.0)
        after = np.array([self.dispersion, *self.penalties.values()])
        return bool(np.allclose(after, before, rtol=TUNING_TOLERANCE, atol=0))

    def _factor_df(self, factor: str, root: Floats) -> float:
        rows = root[self._design.columns[factor]]
        held = self.penalties[factor] * np.sum(self._roughness[factor] @ rows * rows)
        return float(len(rows) - 1 - held)

    def _penalty_error(self, factor: str, root: Floats) -> Floats:
        """How far the effects move when a penalty is off by its own standard error."""
        columns = self._design.columns[factor]
        shift = root @ (root[columns].T @ (self._prior @ self.coefficients)[columns])
        return np.asarray(shift * np.sqrt(2 / max(self._factor_df(factor, root), 1)))

    @property
    def residuals(self) -> Floats:
        """Pearson's."""
        spread = np.sqrt(self._variance.clip(np.finfo(float).tiny))
        return np.asarray(self._missed / spread)

    def _objective(self, coefficients: Floats) -> float:
        roughness = float(coefficients @ self._prior @ coefficients)
        return self._deviance(coefficients) / self.dispersion + roughness

    def _deviance(self, coefficients: Floats) -> float:
        from scipy.special import entr

        event, survival, _ = _log_rates(self._link, self._design.predict(coefficients))
        rate, rest = self._rate, 1 - self._rate
        terms = entr(rate) + entr(rest) + rate * event + rest * survival
        return max(-2 * float(self._exposure @ terms), 0.0)


def _roughness(design: Design, factor: str) -> Floats:
    """S such that b'Sb sums the squared changes, each over the steps that it spans."""
    levels = design.levels[factor]
    changes = np.diff(np.eye(len(levels)), axis=0)
    return np.asarray(changes.T * (step(levels) / np.diff(levels)) @ changes)


def _predictor_of(link: Link, rate: float) -> float:
    return float(np.log(rate / (1 - rate) if link == "logit" else -np.log1p(-rate)))


def _log_rates(link: Link, predictor: Floats) -> tuple[Floats, Floats, Floats]:
    """Logs of the rate, of 1 - rate and of its slope, exact even near 0 and 1."""
    if link == "logit":
        event, survival = -np.logaddexp(0, -predictor), -np.logaddexp(0, predictor)
        return event, survival, event + survival
    predictor = predictor.clip(-700, 30)
    survival = -np.exp(predictor)
    return np.log(-np.expm1(survival)), survival, predictor + survival
