"""Whether expected loss is what a book goes on to lose, with and without stress."""

import os
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from support.books import Book
from support.real import mortgages
from support.synthetic import forecast_books, run_offs
from vintagelab.models import forecast
from vintagelab.pipelines.demo import Spell

# The methods were fixed on seeds below this, and on no further story.
FIRST_SEED, BOOKS, LINKS, CURVES = 300, 5, 20, 18
PERIOD = pl.col("period")
ORIGINS = [date(2010, 12, 1), date(2011, 6, 1), date(2011, 12, 1)]


def stories(bench: Bench) -> Iterator[Figure]:
    """Lifetime loss against the generator's, on books simulated loan by loan."""
    for name, story in (run_offs.STORIES | run_offs.FURTHER_STORIES).items():
        runs = [run_offs.against_truth(story, seed) for seed in _seeds(bench, BOOKS)]
        ratios, grades = (np.array([run[part] for run in runs]) for part in (1, 2))
        yield Figure(
            f"The worst miss of lifetime loss: {name}",
            100 * np.abs(ratios - 1).max(),
            "%",
            f"{len(runs)} books, {ratios.mean():.3f} of the truth on average; "
            f"the worst grade misses by {np.abs(grades - 1).max():.1%}",
            at_most=7,
        )


def links(bench: Bench) -> Iterator[Figure]:
    """A planted link to unemployment, and the loss when that rises by four points."""
    runs = [run_offs.stressed(seed, times=10) for seed in _seeds(bench, LINKS)]
    found = [fit.link.filter(moves="default") for fit, *_ in runs]
    slopes = np.array([link["coefficient"].sum() for link in found])
    errors = np.array([link["std_error"].max() or 0 for link in found])
    yield Figure(
        "Links within two errors of the planted one",
        100 * np.mean(np.abs(slopes - run_offs.SLOPE) < 2 * errors),
        "%",
        f"{len(runs)} books; {slopes.mean():.3f} on average for {run_offs.SLOPE}",
        at_least=80,
    )
    ratios = np.array([ratio for _, ratio, _ in runs])
    source = f"{ratios.mean():.3f} of the truth on average"
    worst = 100 * np.abs(ratios - 1).max()
    yield Figure("The worst miss of stressed loss", worst, "%", source, at_most=15)


def crisis(bench: Bench) -> Iterator[Figure]:
    """Real mortgages from each year end, given the economy that really followed."""
    if not (folder := os.environ.get("VINTAGELAB_REFERENCE_DATA")):
        return
    cells = mortgages.loss_cells(Book(bench.book().folder), Path(folder).resolve())
    history = mortgages.economy(Path(folder))
    came = np.array([mortgages.defaulted_share(cells, o) for o in mortgages.YEAR_ENDS])
    for macro in mortgages.SERIES:
        runs = [_from(cells, history, origin, macro) for origin in mortgages.YEAR_ENDS]
        shares, multiples = np.array(runs).T
        yield Figure(
            f"The mean miss of the share that defaults, with {', '.join(macro)}",
            100 * np.abs(shares - came).mean(),
            " points",
            f"{np.round(100 * shares, 1)} for {np.round(100 * came, 1)}; a severe path "
            f"costs {multiples.min():.2f} to {multiples.max():.2f} times a flat one",
        )


def curves(bench: Bench) -> Iterator[Figure]:
    """The completed curves' misses and coverage, on synthetic books."""
    scored = []
    for seed in _seeds(bench, CURVES):
        months, year = 48 + 12 * (seed % 4), 2013 + seed % 5
        world = forecast_books.world(months + 36, recession=None, loose_lending=None)
        if seed % 3 == 0:
            world = world.stable()
        elif seed % 3 == 2:
            world = forecast_books.world(
                months + 36,
                recession=Spell(date(year, 7, 1), date(year + 2, 2, 1), 2.0, 5),
                loose_lending=Spell(date(year - 2, 7, 1), date(year, 6, 1), 2.3, 2),
            )
        cells = forecast_books.cells(
            forecast_books.tape(world, 250 * world.months, seed)
        )
        fit = forecast.curves(cells.filter(PERIOD.le(world.periods()[months - 1])))
        tested = fit.curves.filter(pl.col("horizon_months").is_in([3, 6, 12, 24, 36]))
        scored.append(forecast_books.outcomes(tested, cells))
    yield _scores("synthetic books", scored)


def lendingclub(bench: Bench) -> Iterator[Figure]:
    """The same for each live vintage's final share, on LendingClub's loans."""
    if not (folder := os.environ.get("VINTAGELAB_REFERENCE_DATA")):
        return
    file = Path(folder, "loans/lendingclub/lendingclub_2007_2011.csv.gz").resolve()
    loans = Book(bench.book().folder).policy(segments=["grade", "term", "purpose"])
    loans.add("source", name="loans", preset="lendingclub", path=file).build()
    with loans.reader() as warehouse:
        cells = warehouse.query("from model_inputs.forecast_cells")
        labels = warehouse.query("from model_inputs.forecast_segments")
    for name, segments in (("with its segments", labels), ("with none", None)):
        scored = []
        for origin in ORIGINS:
            ahead = forecast.curves(
                cells.filter(PERIOD.le(origin)), segments=segments
            ).curves
            last = ahead.filter(pl.col("age") == pl.max("age").over("vintage"))
            # The outcome counts loans known at the origin, and all their defaults.
            known = cells.filter(pl.col("first_seen") <= origin)
            final = last.with_columns(period=known["period"].max())
            scored.append(forecast_books.outcomes(final, known))
        yield _scores(f"LendingClub {name}", scored, at_most=0.74)


def _seeds(bench, count):
    return range(FIRST_SEED, FIRST_SEED + bench.scaled(count, at_least=2))


def _from(cells, history, origin, macro):
    real = history.filter(origin < PERIOD).with_columns(scenario=pl.lit("real"))
    fit = forecast.expected_loss(
        cells.filter(PERIOD.le(origin)),
        [
            {"name": n, "path": n, "weight": n == "real"}
            for n in ("flat", "severe", "real")
        ],
        economy=history,
        paths=pl.concat(
            [mortgages.flat_and_severe(history, origin), real], how="diagonal"
        ),
        macro=macro,
        origins=0,
    )
    path = fit.paths.filter(PERIOD.le(cells["period"].max()), scenario="real")
    flat, severe, _ = fit.scenarios["loss_lifetime"]
    return path["new_default_amount"].sum() / path["outstanding_amount"][
        0
    ], severe / flat


def _scores(name, scored, at_most=None):
    """Every vintage counts alike."""
    rows, miss = pl.concat(scored), 100 * pl.col("error").abs().mean()
    chosen = rows.filter("chosen")
    each = rows.group_by("method").agg(miss.alias("miss")).sort("miss").rows()
    return Figure(
        f"The chosen curve's mean miss: {name}",
        chosen.select(miss).item(),
        " points",
        f"{chosen['is_covered'].mean():.0%} inside the 90% interval; "
        + ", ".join(f"{method} {value:.2f}" for method, value in each),
        at_most=at_most,
    )
