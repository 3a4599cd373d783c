"""The second stage of Gamba-Santamaria, Melo-Velandia and Orozco-Vanegas.

They fit one component at a time. Fitting several together is our extension.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from typing import get_args

import numpy as np

from vintagelab.models.errors import ModelError, check_choice
from vintagelab.models.frames import Frame, rereadable
from vintagelab.models.shared.arguments import check_counts
from vintagelab.models.shared.threads import one_thread
from vintagelab.models.var import assemble
from vintagelab.models.var.bootstrap import Bands, check_draws, response_bands
from vintagelab.models.var.checks import cautions
from vintagelab.models.var.checks.diagnostics import diagnose
from vintagelab.models.var.checks.unit_roots import Trend, examine
from vintagelab.models.var.inputs.prepare import Preparation, prepare
from vintagelab.models.var.result import Fit
from vintagelab.models.var.selection import choose, compare_orders, fitted_data
from vintagelab.models.var.system import (
    estimate,
    largest_root,
    log_determinant,
    responses,
)
from vintagelab.models.var.tables import INFO, SELECTION


@one_thread()
def fit(
    frame: Frame,
    macro: Sequence[str],
    components: Sequence[str] | None = None,
    time: str = "period",
    lags: int | None = None,
    difference: bool = True,
    horizon: int = 24,
    draws: int = 1000,
    level: float = 0.9,
    seed: int = 0,
    *,
    deflate: Mapping[str, str] | None = None,
    log: Sequence[str] = (),
    seasonal: Sequence[str] = (),
    start: date | int | None = None,
    end: date | int | None = None,
    min_cells: int | None = None,
    max_lags: int = 8,
    test_trend: Trend = "ct",
    test_lags: int | None = None,
    test_leads: int | None = None,
    bands: Bands = "corrected",
) -> Fit:
    """Relate components to macro series, by a VAR in which the economy leads.

    Responses are associations under the order given, and no proof of cause.

    Args:
        frame: A Polars, pandas or Arrow frame. A wide one has a column for each
            series; a long one has `series`, `value` and, optionally, `cells`.
        macro: The macro series in Cholesky order: within a period, a shock moves its
            own series and those after it.
        components: The series to explain. They come last, and move no macro series.
            A few missing periods are filled in by a straight line, with a warning.
        time: The column of periods: integers, the first or last days of months,
            quarters or years, or text such as 2024Q1.
        lags: The order. By default, the lowest that passes the portmanteau test.
        difference: Fit first differences, and not levels.
        horizon: For how many periods to follow a shock.
        draws: The number of bootstrap draws behind the bands.
        level: The share of draws inside a band.
        seed: Fixes the draws.
        deflate: Series to divide by a price index, each with that index's name.
        log: Series to take the natural logarithm of, after deflating.
        seasonal: Series to adjust for seasons by STL, after that.
        start: Leave out periods that begin before this month or integer.
        end: Leave out periods that begin after it.
        min_cells: Leave out a component's first and last levels while they rest on
            fewer cells. By default a third of its median, and at most 12.
        max_lags: The highest order to try, if the sample bears it.
        test_trend: What the tests of levels allow for: a constant and a trend ("ct"),
            a constant ("c"), or in Shin's test neither ("n").
        test_lags: Their Bartlett lags. By default 4 (n / 100) ** 0.25, for n periods.
        test_leads: The leads and lags in Shin's test. By default up to n ** (1 / 3).
        bands: "corrected" takes the bias of least squares out of the bootstrap.
            "plain" leaves it in, as R's vars does, and covers too seldom.

    Raises:
        NotEnoughData: There are too few periods, or a series is constant.
        ModelError: An argument is not valid, or a series has a gap or is collinear.
    """
    components = () if components is None else components
    _check_names(macro=macro, components=components, log=log, seasonal=seasonal)
    check_counts(1, lags=lags, max_lags=max_lags, draws=draws)
    check_counts(0, horizon=horizon, seed=seed, min_cells=min_cells)
    check_counts(0, test_lags=test_lags, test_leads=test_leads)
    check_choice("test_trend", test_trend, get_args(Trend))
    check_choice("bands", bands, get_args(Bands))
    check_draws(draws, level)

    how = Preparation(deflate or {}, log, seasonal, min_cells, start, end)
    sample = prepare(rereadable(frame), macro, components, time, how)
    data = fitted_data(sample, difference, lags or 1)
    candidates = compare_orders(data, len(macro), max_lags, lags or 1)
    order, rule = choose(candidates) if lags is None else (lags, "given")
    system = estimate(data, order, len(macro))
    paths = responses(system, horizon)
    ends = response_bands(system, data, horizon, draws, level, seed, bands)
    tests = [
        *examine(sample, test_trend, test_lags, test_leads),
        *diagnose(system, sample.names),
    ]

    warnings = [
        *sample.warnings,
        *cautions.about_fit(system, tests, rule),
        *cautions.about_outliers(sample, system),
        *cautions.about_differencing(sample, tests, difference),
        *cautions.about_draws(draws, level),
    ]
    root = largest_root(system)
    deviance = log_determinant(system) + system.size * np.log(2 * np.pi * np.e)
    info = assemble.span(sample) | {
        "observations": system.observations,
        "differenced": difference,
        "lags": order,
        "lags_chosen_by": rule,
        "log_likelihood": -system.observations * deviance / 2,
        "largest_root": root,
        "is_stable": root < 1,
        "horizon": horizon,
        "draws": draws,
        "level": level,
        "bands": bands,
        "warnings": "\n".join(warnings) or None,
    }
    selection = [asdict(each) | {"chosen": each.lags == order} for each in candidates]
    return Fit(
        series=assemble.series(sample, how),
        coefficients=assemble.coefficients(sample, system, data),
        responses=assemble.responses(sample, paths, *ends),
        variance=assemble.variance(sample, paths),
        history=assemble.history(sample, system, data, difference),
        tests=assemble.tests(tests),
        selection=SELECTION.frame(selection),
        info=INFO.frame([info]),
    )


def _check_names(**lists: Sequence[str]) -> None:
    for argument, names in lists.items():
        if isinstance(names, str):
            raise ModelError(f"{argument} must be a list of names: write [{names!r}].")
    if not len(lists["macro"]):
        raise ModelError("macro is empty. Name at least one macro series.")
    fitted = Counter([*lists["macro"], *lists["components"]])
    name, times = fitted.most_common(1)[0]
    if times > 1:
        raise ModelError(f"{name!r} is named more than once in macro and components.")
    if assemble.BASELINE in fitted:
        raise ModelError(
            f"{assemble.BASELINE!r} names the path without shocks. Rename that series."
        )
