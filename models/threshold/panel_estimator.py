"""A panel of lenders, after Hansen (1999) and Marcucci and Quagliariello."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Literal, get_args

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.shared.arguments import as_names, check_counts
from vintagelab.models.shared.threads import one_thread
from vintagelab.models.threshold import assemble, cautions
from vintagelab.models.threshold.analyses import holdout, stability, takeaways
from vintagelab.models.threshold.analyses import stress as stressing
from vintagelab.models.threshold.estimation.bootstrap import Scheme
from vintagelab.models.threshold.estimation.selection import (
    Settings,
    deciding,
    estimate,
    linear,
)
from vintagelab.models.threshold.inputs import defaults
from vintagelab.models.threshold.inputs.arguments import can_reject, check_shared
from vintagelab.models.threshold.inputs.grid import Grid, grids_for
from vintagelab.models.threshold.inputs.sample import Terms, read_sample
from vintagelab.models.threshold.inputs.specification import (
    Specification,
    outliers,
    with_lag,
)
from vintagelab.models.threshold.result import Fit

Convention = Literal["within", "hansen1999"]
Thresholds = Literal[1, 2, 3, "auto"]


@one_thread()
def panel(
    frame: Frame,
    y: str = "default_rate",
    regime: Sequence[str] = ("gap_lag",),
    controls: Sequence[str] | None = None,
    by: str | Sequence[str] = "default_rate_lag",
    unit: str = "lender",
    time: str = "period",
    thresholds: Thresholds = 1,
    grid: Grid | Mapping[str, Grid] = 393,
    trim: float = 0.01,
    draws: int = 300,
    seed: int = 0,
    *,
    specification: Specification = "dynamic",
    level: float = 0.95,
    bootstrap: Scheme = "auto",
    block: int | None = None,
    convention: Convention = "within",
    weight: str | None = None,
    category: str | None = None,
    compare: Sequence[str] = (),
    window: int | None = None,
    breaks: Sequence[date | int] = (),
    by_category: bool = False,
    holdouts: int = 0,
    stress: Mapping[str, Sequence[float]] | None = None,
    shocks: int = 0,
    loss_given_default: float = 0.45,
) -> Fit:
    """Fit a panel with fixed effects, in which some slopes switch at thresholds.

    Args:
        frame: A Polars, pandas or Arrow frame, with a row for each unit and period.
        y: The response.
        regime: The regressors whose slopes switch. The first measures the cycle.
        controls: The regressors whose slopes do not. By default the study's (size,
            growth, their powers and their product) if the frame has all seven and
            none is `y` or `by`, less those that never vary within a unit; and the
            lagged response, if that is `by` or a column such as `default_rate_lag`.
            A list is never added to.
        by: The threshold variable; or two, for four regimes. A value equal to a
            threshold is in the lower regime.
        unit: The column of lenders, or of other units.
        time: The column of periods: dates, integers, or text such as 2024Q1.
        thresholds: How many. "auto" adds them until a test fails to reject.
        grid: The candidates: a number of quantiles of the distinct values, "all", or a
            list. A second variable has 60 quantiles, unless a mapping gives its grid
            or a pair of integers gives both counts.
        trim: The least share of the rows in a regime.
        draws: The number of bootstrap draws for each test; 0 for no p-values.
        seed: Fixes the draws, the holdouts and the shocks.
        specification: "published" adds no lagged response, and fits a period whose
            cycle is an outlier, which the default leaves out.
        level: Of the intervals. The tests reject at 1 - level.
        bootstrap: By default "wild_periods" if the units share the threshold variable
            or the lagged response is a regressor, and otherwise "units". An unbalanced
            panel, or one whose units differ in slope, may run "wild_units" too, and
            take the more cautious.
        block: The periods that share a sign in "wild_periods". By default, it grows
            with the persistence of the common shocks.
        convention: "hansen1999" follows Hansen's program, to reproduce its numbers.
            It implies the published specification.
        weight: Each unit's amount, for market shares and buffers. By default the first
            usable one of `loans`, `performing_before` and `total_assets`.
        category: Each unit's kind. By default `category`, if it has values.
        compare: More columns on which to compare cyclical units with the rest.
        window: Refit on rolling windows of this many periods: 20 quarters, say.
        breaks: Refit between these dates. Each begins a sub-sample.
        by_category: Refit on each category.
        holdouts: How many times to fit on three quarters of the units and predict the
            rest. The study does so 1,000 times.
        stress: Paths of the cycle by name, from the period after the last. They are
            compared with the one named "baseline", or else with an unchanged cycle.
        shocks: Average each path over this many draws of each unit's own residuals,
            which carry units across thresholds that the cycle alone would not.
        loss_given_default: The share of a default that is lost, for the buffers.

    Raises:
        NotEnoughData: There are too few rows or values, the fixed effects absorb a
            regressor, or trim leaves no candidate.
        ModelError: An argument is not valid, or a unit's period is repeated.
    """
    check_shared(trim, draws, level)
    check_counts(0, seed=seed, holdouts=holdouts, shocks=shocks)
    check_counts(1, block=block)
    check_counts(2, window=window)
    check_choice("number of thresholds", thresholds, get_args(Thresholds))
    check_choice("bootstrap", bootstrap, get_args(Scheme))
    check_choice("convention", convention, get_args(Convention))
    check_choice("specification", specification, get_args(Specification))
    stressing.check_paths(stress or {}, loss_given_default)

    is_hansen = convention == "hansen1999"
    is_dynamic = specification == "dynamic" and not is_hansen
    adds_lag = is_dynamic and controls is None
    frame = rereadable(frame)
    if controls is None:
        found = defaults.controls(frame, unit, y, as_names(by))
        controls = [name for name in found if name not in as_names(regime)]
    terms = Terms(y, as_names(regime), as_names(controls), as_names(by))
    _check_together(terms, thresholds, convention, can_reject(draws, level))
    weight = weight or defaults.weight(frame)
    category = category or defaults.category(frame)
    extras = [*as_names(weight or ()), *as_names(compare)]
    lag = defaults.lag(frame, y) if adds_lag else []
    whole = read_sample(frame, terms, unit, time, category, [*lag, *extras])
    whole = with_lag(whole) if adds_lag else whole
    is_fitted = ~(outliers(whole) & is_dynamic)
    sample = whole.take(is_fitted)
    parts = stability.parts(sample, window, breaks, by_category)

    grids = grids_for(terms.by, grid)
    settings = Settings(
        thresholds, grids, trim, is_hansen, draws, bootstrap, block, level, seed
    )
    fit, tests = estimate(sample, settings)
    straight, everyone = linear(sample, settings), replace(fit, sample=whole)
    rows = takeaways.classified(everyone, weight)
    frames = {
        "current": takeaways.current(rows, everyone),
        "comparison": takeaways.comparison(rows, everyone, [y, *extras]),
    }
    if thresholds == "auto":
        # Refits compare like with like only if they have as many regimes.
        settings = replace(settings, thresholds=len(fit.splits.thresholds) or 1)
    frames["subsamples"] = stability.subsamples(sample, parts, settings)
    if holdouts:
        frames["holdouts"] = holdout.holdouts(sample, settings, holdouts)
    warnings = [
        *cautions.about_fit(fit, deciding(fit, tests), level),
        *cautions.about_specification(whole, fit, straight),
        *cautions.about_panel(fit, tests),
    ]
    if stress:
        projection = stressing.Projection(everyone, is_fitted, shocks, seed)
        frames |= stressing.stressed(projection, stress, weight, loss_given_default)
        warnings += stressing.cautions(fit, stress, weight)

    facts = {
        "estimator": "panel",
        "specification": "dynamic" if is_dynamic else "published",
        "convention": convention,
        "trim": trim,
        "draws": draws,
    }
    frames |= assemble.frames(
        whole,
        fit,
        straight,
        tests,
        deciding(fit, tests),
        level,
        facts,
        warnings,
        weight,
    )
    return assemble.result(frames)


def _check_together(
    terms: Terms, thresholds: Thresholds, convention: Convention, has_tests: bool
) -> None:
    if len(terms.by) not in (1, 2):
        raise ModelError(
            "by must name one threshold variable, or two for four regimes."
        )
    if len(terms.by) == 2 and (thresholds != 1 or convention != "within"):
        raise ModelError(
            "Four regimes have one threshold in each variable, under the default "
            "convention. Leave out thresholds and convention, or split on one variable."
        )
    if thresholds == "auto" and not has_tests:
        raise ModelError(
            'thresholds = "auto" needs tests that can reject. Set draws to 300, say.'
        )
