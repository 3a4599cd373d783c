"""Whether a triangle's 90% intervals hold what its vintages went on to do."""

import os
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import polars as pl

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from support.books import Book
from support.intervals import final_forecasts
from support.synthetic.vintage_tables import story_triangle

# The method and its prior were fixed on seeds below this, and on no real loan.
FIRST_SEED, BOOKS = 1000, 24
MEASURE = "ever_default_amount_share"
STORIES = ("calm", "cycle", "crisis", "longer terms")
ORIGINS = [date(year, month, 1) for year in (2010, 2011, 2012) for month in (6, 12)]


def synthetic(bench: Bench) -> Iterator[Figure]:
    """Coverage of the 90% intervals of `forecast.triangle`, on synthetic books."""
    seeds = range(FIRST_SEED, FIRST_SEED + bench.scaled(BOOKS, at_least=2))
    for story in STORIES:
        scored = pl.concat(
            final_forecasts(*story_triangle(story, seed)) for seed in seeds
        )
        yield _figure(story, scored, f"{len(seeds)} books")


def lendingclub(bench: Bench) -> Iterator[Figure]:
    """The same on LendingClub's loans of 2007 to 2011, if the real data is at hand."""
    if not (folder := os.environ.get("VINTAGELAB_REFERENCE_DATA")):
        return
    file = Path(folder, "loans/lendingclub/lendingclub_2007_2011.csv.gz").resolve()
    loans = Book(bench.book().folder).policy(lexis_measure=MEASURE)
    loans.add("source", name="loans", preset="lendingclub", path=file).build()
    with loans.reader() as warehouse:
        table = warehouse.query("from marts.lexis")
    for origin in ORIGINS:
        scored = final_forecasts(table, origin)
        shares = scored.select(pl.col("forecast", "outcome").dot("granted"))
        expected, came = (shares / scored["granted"].sum()).row(0)
        source = f"{expected:.1%} of principal was forecast, and {came:.1%} came"
        yield _figure(f"LendingClub from {origin:%Y-%m}", scored, source)


def _figure(name, scored, source):
    width = 100 * (scored["upper"] - scored["lower"]).mean()
    return Figure(
        f"90% intervals that hold: {name}",
        100 * scored["is_held"].mean(),
        "%",
        f"{scored.height:,} intervals, {width:.1f} points wide; {source}",
        at_least=80,
    )
