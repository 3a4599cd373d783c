"""How often early warning is right, on seeded synthetic books.

    python benchmarks/early_warning.py

The first two tables feed simulated counts straight to the rules' SQL. The last
refreshes books of the demo's loans from files.
"""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import polars as pl

from vintagelab import sql
from vintagelab.pipelines import refresh
from vintagelab.pipelines.config.meta_tables import write_settings
from vintagelab.pipelines.config.monitoring import Monitoring
from vintagelab.pipelines.demo import Spell, World, write_demo
from vintagelab.warehouse import Warehouse

HAZARD = 0.01  # the monthly chance of being 30 days late for the first time
LOOKS = 12
# Planted vintages are this far apart, so that none is in another's baseline.
SPACING = 13

_CELLS = f"""
    create table slices.warning_cells as
    select
        slice_id, if(slice_id > 0, 'part', null) as segment_by,
        cast(nullif(slice_id, 0) as varchar) as segment,
        vintage, vintage + age as as_of, age, originated_loans, late_loans,
        30 as late_dpd, {LOOKS} as looks, false as is_reconstructed
    from cells"""


def first_alerts(
    factors: np.ndarray,
    loans: int,
    scatter: float = 0,
    segments: int = 0,
    hazard: float = HAZARD,
    seed: int = 0,
) -> pl.DataFrame:
    """The age of each tested vintage's first alert, in the book or any segment.

    A vintage's hazard is `hazard` times its factor, times a lognormal draw for each
    segment whose log has the standard deviation `scatter`.
    """
    rng = np.random.default_rng(seed)
    parts = max(segments, 1)
    hazards = hazard * factors * rng.lognormal(0, scatter, (parts, len(factors)))
    sizes = np.full(hazards.shape, loans // parts)
    late = np.zeros((LOOKS + 1, *hazards.shape), dtype=np.int64)
    for age in range(1, LOOKS + 1):
        late[age] = late[age - 1] + rng.binomial(sizes - late[age - 1], hazards)
    late = np.concatenate([late.sum(1, keepdims=True), late[:, :segments]], 1)[1:]
    sizes = np.concatenate([sizes.sum(0, keepdims=True), sizes[:segments]])
    ages, slices, vintages = np.indices(late.shape).reshape(3, -1)
    cells = {"slice_id": slices, "vintage": vintages, "age": ages + 1}
    cells |= {"originated_loans": sizes[slices, vintages], "late_loans": late.ravel()}

    with Warehouse(duckdb.connect()) as warehouse:
        warehouse.execute("set enable_progress_bar = false")
        warehouse.connection.register("cells", pl.DataFrame(cells))
        warehouse.execute(f"create schema meta; create schema slices; {_CELLS}")
        write_settings(warehouse, "monitoring", Monitoring, [Monitoring()])
        for name in ("warning_baselines", "early_warning_tests"):
            text = next(sql.FOLDER.rglob(f"{name}.sql")).read_text("utf-8")
            warehouse.execute(f"create view slices.{name} as\n{text}")
        return warehouse.query(
            "select vintage, min(age) filter (is_alert) as age "
            "from slices.early_warning_tests group by vintage order by vintage"
        )


def false_alarms(vintages: int, loans: int, **book) -> float:
    """The share of stable vintages that ever get an alert."""
    return first_alerts(np.ones(vintages), loans, **book)["age"].is_not_null().mean()


def power(runs: int, loans: int, **book) -> float:
    """The share of vintages with 1.5 times the hazard that are caught by age 9."""
    factors = np.tile([*[1] * (SPACING - 1), 1.5], runs)
    ages = first_alerts(factors, loans, **book)
    planted = ages.filter(pl.col("vintage") % SPACING == SPACING - 1)
    return (planted["age"] <= 9).sum() / runs


def end_to_end(seed: int, loans: int) -> tuple[int | None, int, int]:
    """The planted vintage's age when caught, and stable vintages alerted and tested."""
    world = replace(World().stable(), months=28)
    planted = world.periods()[18]
    world = replace(world, loose_lending=Spell(planted, planted, 1.5))
    with TemporaryDirectory() as name:
        config = write_demo(
            Path(name),
            loans=loans * world.months,
            seed=seed,
            file_format="parquet",
            world=world,
        )
        refresh(config, only="marts")
        with Warehouse.open(Path(name, "warehouse.duckdb"), read_only=True) as found:
            ages = dict(
                found.execute(
                    "select vintage, min(age) filter (is_alert) "
                    "from slices.early_warning_tests group by vintage"
                ).fetchall()
            )
    caught = ages.pop(planted)
    return caught, sum(age is not None for age in ages.values()), len(ages)


def main() -> None:
    print(f"Hazard {HAZARD:.0%} a month. 1,000 planted and 5,000 stable vintages.")
    print("loans  scatter  caught by age 9  false alarms")
    sizes = [(loans, 0) for loans in (250, 500, 1000, 1500, 2000)]
    for loans, scatter in [*sizes, (2000, 0.1), (2000, 0.3)]:
        caught = power(1000, loans, scatter=scatter)
        alarms = false_alarms(5000, loans, scatter=scatter)
        print(f"{loans:5}  {scatter:7.0%}  {caught:15.1%}  {alarms:12.1%}")

    print("\nThe book and 10 segments. 2,000 stable vintages.")
    print(" loans  scatter  false alarms")
    for loans, scatter in [(2000, 0), (2000, 0.3), (5000, 0.2), (50000, 0.1)]:
        alarms = false_alarms(2000, loans, scatter=scatter, segments=10)
        print(f"{loans:6}  {scatter:7.0%}  {alarms:12.1%}")

    print("\nThe demo's stable world, from files: 2,000 loans a month, 16 segments.")
    for seed in range(10):
        age, alerted, tested = end_to_end(seed, 2000)
        print(f"seed {seed}: caught at age {age}; {alerted} of {tested} stable alerted")


if __name__ == "__main__":
    main()
