"""The elastic net's cross-validated search, against scikit-learn's ElasticNetCV.

Both search 11 mixes x 100 penalties x 10 folds on a synthetic table of 36 ages by 133
periods, with the same folds and on one thread.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from benchmarks.answers import WrongAnswer
from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.processes import contend
from vintagelab.models.shared.threads import one_thread

AGES, PERIODS, FOLDS = 36, 133, 10


def synthetic_table(periods):
    """An NPL ratio with a hump in age, a cycle in period and drifting standards."""
    rng = np.random.default_rng(0)
    age, period = (index.ravel() for index in np.indices((AGES, periods)))
    standards = rng.normal(0, 0.002, AGES + periods).cumsum()
    value = (
        0.06 * (1 - np.exp(-age / 10))
        + 0.01 * np.sin(period / 12)
        + standards[period - age + AGES]
        + rng.normal(0.02, 0.005, len(age))
    )
    return pl.DataFrame({"age": age, "period": period, "value": value})


def case(bench: Bench) -> Iterator[Figure]:
    """The elastic net's cross-validated search, against scikit-learn's."""
    periods = bench.scaled(PERIODS, at_least=12)
    [peer] = contend(scikit_learn, periods)
    search, whole = contend(ours, periods)
    if not search.answer["has_settled"]:
        raise WrongAnswer("our search has not settled.")
    _require_as_good(periods, **peer.answer["fit"])
    errors = f"{search.answer['error']:.6e} against {peer.answer['error']:.6e}"
    yield Figure(
        "Speed of the search against ElasticNetCV",
        peer.seconds / search.seconds,
        "×",
        f"{search}; scikit-learn {peer}; held-out error {errors}",
        at_least=4,
    )
    yield Figure("`apc.elastic_net`, all 7 specs", whole.seconds, " s", f"{whole}")


def ours(periods):
    from vintagelab.models import apc
    from vintagelab.models.apc.estimation.net_search import Net

    design, fold, _, _ = _problem(periods)
    table = synthetic_table(periods)

    def search():
        net = Net(design, fold)
        choice = net.fit("APC", net.choose("APC", None, None)).choice
        return {"has_settled": bool(choice.has_settled), "error": choice.cv_error}

    with one_thread():
        yield search
        yield lambda: len(apc.elastic_net(table).effects)


def scikit_learn(periods):
    from sklearn.linear_model import ElasticNetCV
    from sklearn.model_selection import PredefinedSplit

    from vintagelab.models.apc.estimation.net_search import L1_RATIOS

    _, fold, x, y = _problem(periods)
    # It cannot lay out a path for ridge, so it gets the nearest mix that it can.
    ratios = np.maximum(L1_RATIOS, 0.001)

    def search():
        net = ElasticNetCV(l1_ratio=ratios, cv=PredefinedSplit(fold)).fit(x, y)
        fit = {"mix": net.l1_ratio_, "penalty": net.alpha_}
        fit["coefficients"] = [net.intercept_, *net.coef_]
        return {"fit": fit, "error": net.mse_path_.mean(axis=-1).min()}

    with one_thread():
        yield search


def _problem(periods):
    from vintagelab.models.apc.estimation.design import Design
    from vintagelab.models.apc.inputs.cells import read_cells

    table = synthetic_table(periods)
    design = Design(read_cells(table, "age", "period", "value", None, None))
    x, y = design.matrix().toarray()[:, 1:], design.cells.value
    return design, np.random.default_rng(0).permutation(len(y)) % FOLDS, x, y


def _require_as_good(periods, mix, penalty, coefficients):
    """The peer stops short of the minimum, so ours must be no higher, not equal."""
    from vintagelab.models.apc.estimation.net_search import Choice, Net

    design, fold, x, y = _problem(periods)

    def objective(found):
        intercept, effects = found[0], np.array(found[1:])
        size = mix * np.abs(effects).sum() + (1 - mix) * effects @ effects / 2
        return np.mean((y - intercept - x @ effects) ** 2) / 2 + penalty * size

    own = objective(Net(design, fold).fit("APC", Choice(mix, penalty)).coefficients)
    if not own <= (theirs := objective(coefficients)) * (1 + 1e-12):
        raise WrongAnswer(f"our objective is {own}, above the peer's {theirs}.")
