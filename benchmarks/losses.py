"""Ten scenarios on a long book with many pools."""

import sys
from collections.abc import Iterator

import numpy as np
import polars as pl

from benchmarks.answers import require_same
from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.processes import ROOT, contend

VINTAGES, LEVELS, LOANS_A_POOL, TERM = 300, (10, 5, 4), 10, 60


def case(bench: Bench) -> Iterator[Figure]:
    """`forecast.expected_loss`, with its back-test, on 200 combinations of segments."""
    vintages = bench.scaled(VINTAGES, at_least=30)
    cells = bench.work / "loss_cells.parquet"
    [made] = contend(write_cells, cells, vintages)
    [run] = contend(ours, cells, vintages)
    require_same("the principal owed", run.answer, made.answer)
    rows = pl.scan_parquet(cells).select(pl.len()).collect().item()
    source = f"{vintages} vintages of {TERM}-month loans, in {rows:,} rows"
    yield Figure(
        "Expected loss under ten scenarios", run.seconds, " s", source, at_most=20
    )
    yield Figure(
        "Its peak memory, with the rows", run.peak_bytes / 1e9, " GB", at_most=2
    )


def write_cells(path, vintages):
    story, *_ = _economy(vintages)
    from support.synthetic.run_offs import Loans

    def write():
        loans = Loans(story, seed=0)
        loans.segment = loans.grade * 100 + loans.rng.integers(
            100, size=len(loans.grade)
        )
        loans.cells().write_parquet(path)
        return [[loans.owed.sum()]]

    yield write


def ours(path, vintages):
    from vintagelab.models import forecast

    (_, history, rise), cells = _economy(vintages), pl.read_parquet(path)
    ids = np.arange(np.prod(LEVELS))
    segments = pl.concat(
        pl.DataFrame(
            {"segment_id": ids + 1, "segment": labels.astype(str)}
        ).with_columns(segment_by=pl.lit(f"attribute_{place}"))
        for place, labels in enumerate(np.unravel_index(ids, LEVELS))
    )
    paths = pl.concat(
        rise.with_columns(pl.col("unemployment") + step / 2, scenario=pl.lit(str(step)))
        for step in range(10)
    )
    scenarios = [{"name": str(n), "path": str(n), "weight": 0.1} for n in range(10)]

    def fit():
        options = {"economy": history, "paths": paths, "macro": ["unemployment"]}
        total = forecast.expected_loss(
            cells, scenarios, segments=segments, **options
        ).weighted
        return total.select(
            pl.col("performing_amount") + pl.col("default_amount")
        ).rows()

    yield fit


def _economy(vintages):
    sys.path.append(str(ROOT / "tests"))
    from support.synthetic.run_offs import Story, always, with_economy

    loans = LOANS_A_POOL * int(np.prod(LEVELS))
    story = Story(months=vintages, loans=loans, terms=(TERM,), risky=always(0.5))
    return with_economy(story, 0, ahead=lambda month: 0 * month)
