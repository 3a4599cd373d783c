"""How often tests of no threshold reject at 5%, and lenders' buffers back-tested."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from tempfile import mkdtemp

import polars as pl

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.processes import Failed
from support.books import Book
from support.real.lenders import farm_credit
from support.synthetic.lender_panels import Lenders
from vintagelab.models import threshold
from vintagelab.models.drawing.formats import percent

PERSISTENCES = (0, 0.3, 0.5, 0.8)
DRAWS = 99
FIRST_SEED = 10_000  # The method was chosen on seeds below 1,000.
LEVEL = {"at_least": 2, "at_most": 8}
USUAL = Lenders(persistence=0.5, common=0.5)
SERIES = Lenders(lenders=1, quarters=80)
# Linear worlds that the default model does not describe exactly, and other splits.
HARDER = {
    "persistence in the noise alone": (replace(USUAL, is_in_noise=True), {}),
    "skewed noise of unequal spread": (replace(USUAL, is_skewed=True), {}),
    "common shocks that persist": (replace(USUAL, lasting=0.7), {}),
    "8 lenders, 36 quarters": (replace(USUAL, lenders=8, quarters=36), {}),
    "slopes that differ by lender": (replace(USUAL, variety=1), {}),
    "split on the gap": (USUAL, {"by": "gap_lag"}),
}


def panels(bench: Bench) -> Iterator[Figure]:
    """Size and power of `threshold.panel`, on 50 lenders and 48 quarters."""
    many, few = bench.scaled(200), bench.scaled(40)
    for place, (persistence, common, kept) in enumerate(
        product(PERSISTENCES, (0, 0.5), (1, 0.8))
    ):
        name = f"Size, persistence {persistence}"
        name += ", common shocks" * bool(common) + ", unbalanced" * (kept < 1)
        world = Lenders(persistence, common, kept)
        yield _rejected(name, world, many, first=place * many, target=LEVEL)
    for name, (world, arguments) in HARDER.items():
        yield _rejected(f"Size, {name}", world, many // 2 or 1, **arguments)
    for jump, common in product((1, 2), (0, 0.5)):
        name = f"Power, a slope {jump + 1} times as steep"
        name += ", common shocks" * bool(common)
        yield _rejected(name, replace(USUAL, jump=jump, common=common), few)
    for persistence in PERSISTENCES:
        name, world = (
            f"Size as published, persistence {persistence}",
            Lenders(persistence),
        )
        yield _rejected(name, world, few, specification="published")


def series(bench: Bench) -> Iterator[Figure]:
    """Size and power of `threshold.series`, on 80 quarters."""
    many, few = bench.scaled(200), bench.scaled(50)
    for place, (persistence, kept) in enumerate(product(PERSISTENCES, (1, 0.8))):
        name = f"Size, persistence {persistence}" + ", with holes" * (kept < 1)
        world = replace(SERIES, persistence=persistence, kept=kept)
        yield _rejected(name, world, many, first=place * many, target=LEVEL)
    for jump in (2, 6):
        world = replace(SERIES, persistence=0.5, jump=jump)
        yield _rejected(f"Power, a slope {jump + 1} times as steep", world, few)
    for persistence in PERSISTENCES:
        world = replace(SERIES, persistence=persistence)
        name = f"Size as published, persistence {persistence}"
        yield _rejected(name, world, few, specification="published")


def buffers(bench: Bench) -> Iterator[Figure]:
    """Stress buffers of US Farm Credit lenders, beside the worst that they saw."""
    folder = Path(os.environ.get("VINTAGELAB_REFERENCE_DATA", "")).absolute()
    if not (folder / "lenders").exists():
        raise Failed(f"there is no {folder}/lenders. Set VINTAGELAB_REFERENCE_DATA.")
    book = farm_credit(Book(Path(mkdtemp(dir=bench.work))), folder).build()
    with book.reader() as warehouse:
        frame = warehouse.query("from model_inputs.wide_panel")
    fits = {
        "as published": (frame, {"specification": "published"}),
        "default": (frame, {}),
        "default, `shocks = 1000`": (frame, {"shocks": 1000}),
        "default, on data to 2007": (
            frame.filter(pl.col("period").dt.year() < 2008),
            {},
        ),
    }
    stress = {"recession": [-1, -2.5, -4, -4, -3]}
    for name, (rows, arguments) in fits.items():
        fit = threshold.panel(rows, stress=stress, **arguments)
        row, info = fit.backtests.row(0, named=True), fit.info.row(0, named=True)
        facts = [
            f"worst seen {percent(row['worst_loss_share'])} from {row['first_period']}",
            "flagged" if row["is_below_worst"] else "not flagged",
            f"replayed {percent(row['replayed_loss_share'])}",
            f"linear slope {100 * info['linear_slope']:.3f}",
            f"left out {info['outliers'] or 'nothing'}",
            f"p = {fit.tests['p_value'][0]:.3f}",
        ]
        source = "; ".join(facts)
        yield Figure(
            f"Farm Credit buffer, {name}", 100 * row["buffer_share"], "%", source
        )


def _rejected(name, world, count, first=0, target=None, **arguments) -> Figure:
    model = threshold.series if world.lenders == 1 else threshold.panel
    infos = pl.concat(
        model(world.panel(seed), draws=DRAWS, seed=seed, **arguments).info
        for seed in range(FIRST_SEED + first, FIRST_SEED + first + count)
    )
    warned = infos["warnings"].str.contains("residuals persist").sum()
    source = f"{count} seeds; {warned} warned of persistence"
    return Figure(name, 100 * infos["is_supported"].mean(), "%", source, **target or {})
