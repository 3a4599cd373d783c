"""A threshold in one series: is the whole system more cyclical past some level?"""

from collections.abc import Sequence
from typing import get_args

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.shared.arguments import as_names, check_counts
from vintagelab.models.shared.threads import one_thread
from vintagelab.models.threshold import assemble, cautions
from vintagelab.models.threshold.estimation.series_search import INTERCEPT, SeriesSearch
from vintagelab.models.threshold.estimation.splits import Splits
from vintagelab.models.threshold.inputs import defaults
from vintagelab.models.threshold.inputs.arguments import check_shared
from vintagelab.models.threshold.inputs.sample import Terms, read_sample
from vintagelab.models.threshold.inputs.specification import (
    Specification,
    outliers,
    with_lag,
)
from vintagelab.models.threshold.result import Fit


@one_thread()
def series(
    frame: Frame,
    y: str = "default_rate",
    regime: Sequence[str] = ("gap_lag",),
    by: str = "default_rate_lag",
    trim: float = 0.15,
    robust: bool = True,
    draws: int = 1000,
    seed: int = 0,
    *,
    time: str | None = None,
    level: float = 0.95,
    controls: Sequence[str] | None = None,
    specification: Specification = "dynamic",
) -> Fit:
    """Fit one series in two regimes, each with an intercept and slopes of its own.

    Args:
        frame: A Polars, pandas or Arrow frame, with a row for each period.
        y: The response.
        regime: The regressors whose slopes switch. The first measures the cycle.
        by: The threshold variable. A value equal to the threshold is in regime 1.
        trim: The share of rows that the tests leave on each side. The estimate needs
            only two rows more than a regime has coefficients.
        robust: Allow for changing variance in the interval, and judge the threshold by
            sup-LM and not by sup-F. All three tests are given either way.
        draws: The number of bootstrap draws; 0 for no p-values.
        seed: Fixes the draws.
        time: The column of periods. By default `period` if it is usable, and otherwise
            the rows are numbered from 1.
        level: Of the interval. The tests reject at 1 - level.
        controls: The regressors whose slopes do not switch. By default the lagged
            response, if that is `by` or a column such as `default_rate_lag`.
        specification: "published" adds no lagged response, and fits a period whose
            cycle is an outlier, which the default leaves out.

    Raises:
        NotEnoughData: There are too few periods or values, or trim leaves no candidate.
        ModelError: An argument is not valid, or a period is repeated.
    """
    check_shared(trim, draws, level)
    check_counts(0, seed=seed)
    check_choice("specification", specification, get_args(Specification))
    terms = Terms(y, as_names(regime), as_names(controls or ()), as_names(by))
    if len(terms.by) != 1:
        raise ModelError("A series has one threshold variable. Name one in by.")
    if INTERCEPT in (*terms.regime, *terms.controls):
        raise ModelError(f"{INTERCEPT!r} is always fitted. Leave it out.")
    frame = rereadable(frame)
    time = time or defaults.time(frame)

    is_dynamic = specification == "dynamic"
    if is_dynamic and controls is None:
        lag = defaults.lag(frame, y)
        whole = with_lag(read_sample(frame, terms, None, time, extras=lag))
    else:
        whole = read_sample(frame, terms, None, time)
    search = SeriesSearch(whole.take(~outliers(whole)) if is_dynamic else whole)
    fit, linear = search.fit(robust), search.regress(Splits())
    tests = search.tests(trim, draws, seed)
    deciding = [t for t in tests if t["test"] == ("sup_lm" if robust else "sup_f")]
    warnings = [
        *cautions.about_fit(fit, deciding, level),
        *cautions.about_specification(whole, fit, linear),
        *cautions.about_series(fit, trim),
    ]
    facts = {
        "estimator": "series",
        "specification": specification,
        "trim": trim,
        "draws": draws,
    }
    frames = assemble.frames(
        whole, fit, linear, tests, deciding, level, facts, warnings
    )
    return assemble.result(frames)
