"""How well the forecasts do: on synthetic books, and on real ones that have run off.

python benchmarks/forecast.py curves [BOOKS]   error and coverage, synthetic
python benchmarks/forecast.py loss [BOOKS]     expected loss against the generator
python benchmarks/forecast.py real WAREHOUSE ORIGIN...   from dates such as 2010-12-01
"""

import sys
from datetime import date
from pathlib import Path

import polars as pl

from vintagelab.models import forecast
from vintagelab.pipelines.demo import Spell
from vintagelab.warehouse import Warehouse

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.synthetic import forecast_books as books

LOANS_A_MONTH = 250
# The method's settings were chosen on seeds below this.
FIRST_SEED = 200
PERIOD = pl.col("period")


def scores(scored: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """Errors are in percentage points, and every vintage counts alike."""
    chosen = scored.filter("chosen").with_columns(method=pl.lit("(chosen)"))
    error = 100 * pl.col("error")
    return (
        pl.concat([scored, chosen])
        .group_by(*keys, "method")
        .agg(
            forecasts=pl.len(),
            error=error.abs().mean(),
            bias=error.mean(),
            coverage=pl.mean("is_covered"),
        )
        .sort(*keys, "method")
    )


def curves(count: str = "18") -> None:
    scored = []
    for seed in range(FIRST_SEED, FIRST_SEED + int(count)):
        kind, months = ("stable", "cycle", "crisis")[seed % 3], 48 + 12 * (seed % 4)
        world = books.world(months + 36, recession=None, loose_lending=None)
        if kind == "stable":
            world = world.stable()
        if kind == "crisis":
            year = 2013 + seed % 5
            world = books.world(
                months + 36,
                recession=Spell(date(year, 7, 1), date(year + 2, 2, 1), 2.0, 5),
                loose_lending=Spell(date(year - 2, 7, 1), date(year, 6, 1), 2.3, 2),
            )
        cells = books.cells(books.tape(world, LOANS_A_MONTH * world.months, seed))
        fit = forecast.curves(cells.filter(PERIOD.le(world.periods()[months - 1])))
        tested = fit.curves.filter(pl.col("horizon_months").is_in([3, 6, 12, 24, 36]))
        scored.append(books.outcomes(tested, cells).with_columns(world=pl.lit(kind)))
    together = pl.concat(scored)
    print(scores(together))
    for key in ("world", "horizon_months"):
        print(scores(together, key).filter(method="(chosen)"))


def loss(count: str = "12") -> None:
    world, today, rows = books.world(72 + 61).stable(), date(2015, 12, 1), []
    for seed in range(FIRST_SEED, FIRST_SEED + int(count)):
        tape = books.tape(world, LOANS_A_MONTH * world.months, seed)
        fit = forecast.expected_loss(books.cells(tape.filter(PERIOD.le(today))))
        later = tape.filter(PERIOD.gt(today), pl.col("vintage") <= today)
        rows.append((fit.weighted["loss_lifetime"][0], later["lost_principal"].sum()))
    both = pl.DataFrame(rows, ["expected", "lost"], orient="row")
    ratios = both["expected"] / both["lost"].mean()
    print(f"Expected loss over the generator's mean: {ratios.mean():.3f} on average,")
    print(f"and from {ratios.min():.3f} to {ratios.max():.3f} for a single book.")


def real(path: str, *origins: str) -> None:
    """Each live vintage's last forecast, against its share when the data ends."""
    with Warehouse.open(path, read_only=True) as warehouse:
        cells = warehouse.query("from model_inputs.forecast_cells")
    scored = []
    for origin in map(date.fromisoformat, origins):
        fit = forecast.curves(cells.filter(PERIOD.le(origin)))
        print(origin, "chooses", fit.info["method"][0])
        end = cells["period"].max()
        last = fit.curves.filter(PERIOD.le(end)).filter(
            pl.col("age") == pl.max("age").over("vintage")
        )
        # The outcome counts loans known at the origin, and defaults to the very end.
        known = cells.filter(pl.col("first_seen") <= origin)
        final = last.with_columns(period=known["period"].max())
        scored.append(books.outcomes(final, known).with_columns(origin=origin))
    print(scores(pl.concat(scored), "origin"), scores(pl.concat(scored)), sep="\n")


if __name__ == "__main__":
    pl.Config(tbl_rows=-1, float_precision=3, tbl_hide_column_data_types=True)
    {"curves": curves, "loss": loss, "real": real}[sys.argv[1]](*sys.argv[2:])
