"""Whether a worse vintage is a riskier mix, or worse loans of the same kind."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from vintagelab.models.drivers.cells import Cells, read_rows
from vintagelab.models.drivers.levels import Levels
from vintagelab.models.drivers.tables import MIX
from vintagelab.models.frames import Frame, to_polars
from vintagelab.models.shared.arrays import Floats

_ROUNDS = 30
# A segment is taken to be usual until it has about this many defaults of its own.
_PRIOR_DEFAULTS = 1.0


def mix_table(
    segments: Frame | None, cells: Cells, levels: Levels, rate: Floats
) -> pl.DataFrame:
    """`rate` is each cell's chance of default, were its vintage typical."""
    if segments is None or cells.basis != "loans" or not len(segments):
        return MIX.frame()
    return pl.concat([MIX.frame(), *_attributes(segments, cells, levels, rate)])


def _attributes(
    segments: Frame, cells: Cells, levels: Levels, rate: Floats
) -> Iterator[pl.DataFrame]:
    totals = to_polars(segments, ["segment_by", "at_risk"]).group_by("segment_by").sum()
    # Segments of another book, such as the one that this is a part of, say nothing.
    own = totals.filter(pl.col("at_risk") == cells.at_risk.sum())["segment_by"].sort()
    if own.is_empty():
        return
    rows = read_rows(segments, "segment_by", "segment").filter(pl.col("at_risk") > 0)
    counts, place = levels.design.levels["vintage"], levels.design.columns["vintage"]
    for attribute in own:
        part = rows.filter(segment_by=attribute)
        vintage = (part["vintage"].to_numpy() - cells.first_vintage) // cells.months
        chance = rate[vintage, part["months_on_book"].to_numpy() // cells.months]
        kind = (
            part["segment"].cast(pl.String).fill_null("").rank("dense").to_numpy() - 1
        )
        seen, expected = np.zeros((2, len(rate), kind.max() + 1))
        np.add.at(seen, (vintage, kind), part["defaults"].to_numpy() * (chance > 0))
        np.add.at(expected, (vintage, kind), part["at_risk"].to_numpy() * chance)
        seen, expected = seen[counts], expected[counts]
        has_loans = expected.sum(axis=1) > 0
        mix = np.log(
            (expected @ _risks(seen, expected) + ~has_loans)
            / (expected.sum(axis=1) + ~has_loans)
        )
        mix -= levels.typical(mix, "vintage")
        columns = {
            "attribute": attribute,
            "vintage": cells.dates(counts),
            "mix": np.exp(mix),
            "same_kind": np.exp(levels.mean[place] - mix),
        }
        yield MIX.frame(columns).filter(has_loans)


def _risks(seen: Floats, expected: Floats) -> Floats:
    """Each segment's risk against the others of the same vintage."""
    risks = np.ones(seen.shape[1])
    for _ in range(_ROUNDS):
        quality = seen.sum(axis=1) / (expected @ risks).clip(1e-300)
        risks = (seen.sum(axis=0) + _PRIOR_DEFAULTS) / (
            quality @ expected + _PRIOR_DEFAULTS
        )
    return risks
