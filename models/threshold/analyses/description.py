"""Summary statistics of the columns that a model reads."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from vintagelab.models.threshold.inputs.sample import Sample
from vintagelab.models.threshold.tables import ROLES, STATISTICS

_QUANTILES = {"minimum": 0, "p25": 0.25, "median": 0.5, "p75": 0.75, "maximum": 1}


def statistics(sample: Sample) -> pl.DataFrame:
    return STATISTICS.from_rows([*_rows(sample)])


def _rows(sample: Sample) -> Iterator[dict[str, Any]]:
    terms = sample.terms
    roles = dict.fromkeys(sample.columns, "other")
    roles |= dict.fromkeys(terms.controls, "control")
    roles |= dict.fromkeys(terms.regime, "switching")
    roles |= dict.fromkeys(terms.by, "threshold")
    roles |= {terms.cycle: "cycle", terms.y: "response"}
    _, firsts, place = np.unique(sample.period, return_index=True, return_inverse=True)
    for name, role in sorted(roles.items(), key=lambda pair: ROLES.index(pair[1])):
        column = sample.columns[name]
        # Otherwise the cycle would count most in the years that had most lenders.
        is_shared = np.array_equal(column, column[firsts][place], equal_nan=True)
        values = pl.Series(column[firsts] if is_shared else column, nan_to_null=True)
        yield {
            "variable": name,
            "role": role,
            "is_by_period": is_shared,
            "observations": values.count(),
            "mean": values.mean(),
            "std_deviation": values.std(),
            **{key: values.quantile(q, "linear") for key, q in _QUANTILES.items()},
        }
