"""A household's peers: those like it in as many ways as the survey's size allows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from vintagelab.models.shared.arrays import Floats, Ints

# A cell with too few households drops these from the end, but keeps the first.
_TRAITS = (
    *("income_quintile", "age_band", "education", "household_size", "is_female"),
    *("region", "industry"),
)


@dataclass(frozen=True)
class Cells:
    """Cells overlap: a coarse one includes the households that have a finer one."""

    members: list[Ints]
    of_record: Ints

    @classmethod
    def of(cls, households: pl.DataFrame, least: int) -> Self:
        members: list[Ints] = []
        of_record = np.full(households.height, -1)
        for kept in range(len(_TRAITS), 0, -1):
            groups = households.group_by(_TRAITS[:kept], maintain_order=True)
            found = groups.agg(pl.col("record").cast(pl.Int64))["record"]
            for group in found.filter(found.list.len() >= (least if kept > 1 else 0)):
                records = group.to_numpy()
                if len(waiting := records[of_record[records] < 0]):
                    of_record[waiting] = len(members)
                    members.append(records)
        return cls(members, of_record)

    def quantile(self, values: Floats, weights: Floats, level: float) -> Floats:
        """For each household, of its cell. It may have a row of values."""
        by_cell = [
            weighted_quantile(values[m], weights[m], level) for m in self.members
        ]
        return np.array(by_cell)[self.of_record]


def weighted_quantile(values: Floats, weights: Floats, level: float) -> float:
    """The least value that has this share of the weight at or below it; 0 for none."""
    if not weights.any():
        return 0.0
    each = np.repeat(weights, values.size // len(weights))
    counted = values.ravel()[each > 0]
    return float(
        np.quantile(counted, level, weights=each[each > 0], method="inverted_cdf")
    )
