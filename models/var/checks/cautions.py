"""What to know before using a fit. It is stored, since nobody reads a job's console."""

from collections.abc import Iterable, Iterator, Sequence

from vintagelab.models.var.bootstrap import STEADY_TAIL_DRAWS, draws_needed
from vintagelab.models.var.checks.verdicts import Outcome
from vintagelab.models.var.inputs.sample import Sample
from vintagelab.models.var.system import System, largest_root

# With fewer observations for each coefficient of an equation, the fit chases noise.
AMPLE_OBSERVATIONS = 4
# A residual that is both this much of the sum of squares and this far out can set a
# response by itself, as a vintage of ten loans or a lockdown does.
DOMINANT_SHARE, DOMINANT_DEVIATIONS = 0.25, 3.5


def about_differencing(
    sample: Sample, tests: Sequence[Outcome], difference: bool
) -> Iterator[str]:
    def with_unit_root(form: str) -> list[str]:
        """The series in which either test finds one."""
        return _series(
            each
            for each in tests
            if each.test in ("kpss", "phillips_perron")
            and (each.form, each.verdict) == (form, "unit root")
        )

    if not difference:
        if names := with_unit_root("level"):
            yield (
                f"The levels of {_quoted(names)} may have a unit root, which makes "
                "long-run responses and their bands unreliable. Consider differences."
            )
        if sample.components:
            yield (
                "A fit in levels depends on a component's slope, which is a "
                "convention. A fit in differences does not."
            )
        return
    if names := with_unit_root("difference"):
        yield (
            f"The changes in {_quoted(names)} may not be stationary. A VAR in "
            "differences assumes that they are."
        )
    if names := [name for name in sample.names if name not in with_unit_root("level")]:
        yield (
            f"The levels of {_quoted(names)} look stationary already. A VAR in "
            "differences makes passing effects on them look lasting."
        )
    if names := _series(each for each in tests if each.verdict == "cointegrated"):
        yield (
            f"Shin's test does not rule out that the level of {_quoted(names)} is tied "
            "to the macro series in the long run. A VAR in differences omits that tie."
        )
    shin = [each for each in tests if each.test == "shin"]
    if names := _series(each for each in shin if each.rejected is None):
        yield (
            f"Cointegration of {_quoted(names)} could not be judged: Shin's test takes "
            "at most five macro series, and enough periods for their leads and lags."
        )


def about_fit(system: System, tests: Sequence[Outcome], rule: str) -> Iterator[str]:
    failed = {each.test for each in tests if each.series is None and each.rejected}
    if (root := largest_root(system)) >= 1:
        yield (
            f"The VAR is not stable: its largest root is {root:.3f}, so shocks never "
            "die out. Do not rely on its responses."
        )
    if rule == "hq":
        yield (
            "No lag order leaves residuals that pass the portmanteau test. Hannan and "
            f"Quinn's criterion chose {system.lags}, and the bands may mislead."
        )
    elif "portmanteau_adjusted" in failed:
        yield (
            f"The residuals of the VAR({system.lags}) fail the portmanteau test, so "
            "the bands may mislead. Try other lags."
        )
    if "arch_lm" in failed:
        yield (
            "The size of the shocks changes over time. The bands assume that it does "
            "not, and are likely to be too narrow."
        )
    coefficients = system.size * system.lags + 1
    if system.observations < AMPLE_OBSERVATIONS * coefficients:
        yield (
            f"The sample is short: {system.observations} periods for {coefficients} "
            "coefficients in an equation. Fewer series or lags would be safer."
        )


def about_outliers(sample: Sample, system: System) -> Iterator[str]:
    periods = sample.periods[-system.observations :]
    for name, squares in zip(sample.names, system.residuals.T**2, strict=True):
        share = squares.max() / squares.sum()
        if share > max(DOMINANT_SHARE, DOMINANT_DEVIATIONS**2 / len(squares)):
            yield (
                f"One surprise, at {sample.label(periods[squares.argmax()])}, is "
                f"{share:.0%} of the unexplained variance of {name!r}. The responses "
                "may rest on it alone: check them without it, by start or end."
            )


def about_draws(draws: int, level: float) -> Iterator[str]:
    if draws < (steady := draws_needed(level, STEADY_TAIL_DRAWS)):
        yield (
            f"With {draws} draws the bands depend on the seed. Use {steady} or more."
        )


def _series(tests: Iterable[Outcome]) -> list[str]:
    return list(dict.fromkeys(each.series for each in tests if each.series))


def _quoted(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names))
