"""The elastic net's cross-validated search, against scikit-learn's ElasticNetCV.

Both search 11 mixes x 100 penalties x 10 folds on a synthetic table of 36 ages by 133
periods, with the same folds and on one thread. Run: python benchmarks/apc.py
"""

import time
import warnings

import numpy as np
import polars as pl
from sklearn.linear_model import ElasticNetCV
from sklearn.model_selection import PredefinedSplit

from vintagelab.models import apc
from vintagelab.models.apc.cells import read_cells
from vintagelab.models.apc.design import Design
from vintagelab.models.apc.net_search import L1_RATIOS, Choice, Net
from vintagelab.models.threads import one_thread

AGES, PERIODS, FOLDS = 36, 133, 10
TARGET = 4


def synthetic_table():
    """An NPL ratio with a hump in age, a cycle in period and drifting standards."""
    rng = np.random.default_rng(0)
    age, period = (index.ravel() for index in np.indices((AGES, PERIODS)))
    standards = rng.normal(0, 0.002, AGES + PERIODS).cumsum()
    value = (
        0.06 * (1 - np.exp(-age / 10))
        + 0.01 * np.sin(period / 12)
        + standards[period - age + AGES]
        + rng.normal(0.02, 0.005, len(age))
    )
    return pl.DataFrame({"age": age, "period": period, "value": value})


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


@one_thread()
def main():
    table = synthetic_table()
    design = Design(read_cells(table, "age", "period", "value", None, None))
    x, y = design.matrix().toarray()[:, 1:], design.cells.value
    fold = np.random.default_rng(0).permutation(len(y)) % FOLDS

    def search():
        net = Net(design, fold)
        return net, net.fit("APC", net.choose("APC", None, None))

    def peer_search():
        # It cannot lay out a path for ridge, so it gets the nearest mix that it can.
        ratios = np.maximum(L1_RATIOS, 0.001)
        with warnings.catch_warnings(action="ignore"):
            return ElasticNetCV(l1_ratio=ratios, cv=PredefinedSplit(fold)).fit(x, y)

    (net, ours), our_time = timed(search)
    peer, peer_time = timed(peer_search)
    _, whole_time = timed(lambda: apc.elastic_net(table))

    def objective(intercept, effects):
        size = peer.l1_ratio_ * np.abs(effects).sum()
        size += (1 - peer.l1_ratio_) * effects @ effects / 2
        return np.mean((y - intercept - x @ effects) ** 2) / 2 + peer.alpha_ * size

    same = net.fit("APC", Choice(peer.l1_ratio_, peer.alpha_)).coefficients
    our_objective = objective(same[0], same[1:])
    peer_objective = objective(peer.intercept_, peer.coef_)
    peer_error = peer.mse_path_.mean(axis=-1).min()
    assert our_objective <= peer_objective * (1 + 1e-12)
    assert ours.choice.has_settled

    print(f"{'':28}{'vintagelab':>16}{'scikit-learn':>16}")
    print(f"{'objective at its choice':28}{our_objective:16.8e}{peer_objective:16.8e}")
    print(f"{'best held-out error':28}{ours.choice.cv_error:16.8e}{peer_error:16.8e}")
    print(f"{'CPU seconds, spec APC':28}{our_time:16.2f}{peer_time:16.2f}")
    print(f"{'CPU seconds, all 7 specs':28}{whole_time:16.2f}")
    print(f"{peer_time / our_time:.1f} times as fast; the target is {TARGET}.")


if __name__ == "__main__":
    main()
