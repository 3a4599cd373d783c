"""A pool is the loans of one vintage, term and combination of segments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats, Ints

POOL = ("segment_id", "vintage", "term_months")
LABELS = ("segment_id", "segment_by", "segment")


@dataclass(frozen=True)
class Pools:
    table: pl.DataFrame
    """A row for each, with the columns of POOL, `interest_rate` and `predicted_pd`."""
    labels: pl.DataFrame
    """What each segment_id stands for."""

    def __len__(self) -> int:
        return self.table.height

    @cached_property
    def vintage(self) -> Ints:
        return self.table["vintage"].cast(pl.Int64).to_numpy()

    @cached_property
    def term_months(self) -> Ints:
        return self.table["term_months"].cast(pl.Int64).to_numpy()

    @cached_property
    def segment_ids(self) -> Ints:
        return np.unique(self.table["segment_id"].to_numpy())

    @cached_property
    def combination(self) -> Ints:
        """Each pool's place among `segment_ids`."""
        return np.searchsorted(self.segment_ids, self.table["segment_id"].to_numpy())

    @cached_property
    def attributes(self) -> dict[str, pl.Series]:
        """By attribute, the label of each combination."""
        ids = pl.DataFrame({"segment_id": self.segment_ids}).cast(pl.Int32)
        return {
            str(name): ids.join(own, "segment_id", "left", maintain_order="left")[
                "segment"
            ].fill_null("(missing)")
            for (name,), own in sorted(
                self.labels.partition_by("segment_by", as_dict=True).items()
            )
        }

    def labels_of(self, attribute: str) -> pl.Series:
        """By pool."""
        return self.attributes[attribute].gather(self.combination)

    def numbers(self, column: str) -> Floats:
        """By pool, with NaN where it is not known."""
        return self.table[column].cast(pl.Float64).fill_null(np.nan).to_numpy()

    def place(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that belong to a pool, with its position as `pool`."""
        keys = self.table.select(POOL).with_row_index("pool")
        return rows.join(keys, POOL, maintain_order="left").drop(POOL)


def read_labels(segments: Frame) -> pl.DataFrame:
    """An earlier release's rows have no segment_id, and so give none."""
    schema = dict(zip(LABELS, (pl.Int32, pl.String, pl.String), strict=True))
    if segments is not None:
        rows = to_polars(segments, LABELS[1:], LABELS[:1])
        if "segment_id" in rows.columns:
            return rows.select(LABELS).cast(schema).unique()  # type: ignore[arg-type]
    return pl.DataFrame(schema=schema)
