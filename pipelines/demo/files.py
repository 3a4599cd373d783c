"""Write a synthetic world as the files and the config that a user would have."""

import gzip
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import groupby
from pathlib import Path
from typing import Literal

import polars as pl

from vintagelab.pipelines.demo.economy import macro_series
from vintagelab.pipelines.demo.folder import replacing
from vintagelab.pipelines.demo.simulation import Month, simulate
from vintagelab.pipelines.demo.world import World
from vintagelab.pipelines.errors import ConfigError

DEFAULT_LOANS = 81_000

Append = Callable[[pl.DataFrame], None]

_DEMO_WORLD = World()
_CONFIG_NAME = "vintagelab.toml"
_PATHS = {
    "csv": {
        "loans": "data/loans.csv",
        "tape": "data/tape_*.csv.gz",
        "macro": "data/macro.csv",
    },
    "parquet": {
        "loans": "data/loans.parquet",
        "tape": "data/tape_*.parquet",
        "macro": "data/macro.parquet",
    },
}
_CONFIG = """\
# The vintagelab demo. All of its data is synthetic: no lender or loan is real.

[report]
title = "Credit risk report on synthetic data"

# One row a loan. Columns that vintagelab does not know become attributes.
[[source]]
name = "loans"
kind = "loans"
path = "{loans}"

# One row a loan and month end, in one file a year.
[[source]]
name = "tape"
kind = "snapshots"
path = "{tape}"

# The economy, by month.
[[source]]
name = "macro"
kind = "macro"
path = "{macro}"

[policy]
default_dpd = 90  # a default is more than 90 days late,
materiality = 50  # with arrears of more than 50
segments = ["lender", "product", "grade"]

[panel]
cycle_series = "activity"
recessions = [[2018-07-01, 2020-02-01]]

[monitoring]
policy_dates = {{ "Looser cut-off" = 2016-07-01 }}

# Levels are fractions. `vintagelab refresh --fail-on-breach` exits 3 on a breach.
[[limit]]
name = "NPL ratio by product"
measure = "npl_ratio"
segment_by = "product"
warning = 0.02
alarm = 0.04
owner = "Chief risk officer"

[[limit]]
name = "Ever 30+ at six months"
measure = "ever_30_loan_share"
age = 6
warning = 0.08
alarm = 0.12
owner = "Head of underwriting"

# Bad loans split into age, period and vintage. The first two years of each vintage
# give the longest history of both components.
[[model]]
name = "apc"
kind = "apc.intrinsic"
spec = "APC"
window = "all"
max_age = 24
weight = "weight"
errors = "persistent"  # a default lasts for months, so cells are not independent

# How the two components move with the economy.
[[model]]
name = "economy"
kind = "var.fit"
macro = ["activity", "unemployment"]
log = ["activity"]
components = ["apc.period", "apc.vintage"]

# Which lenders suffer most in a downturn, and past what default rate.
[[model]]
name = "cyclical"
kind = "threshold.panel"

# How far each lender's and segment's default rate moves with the system's.
[[model]]
name = "betas"
kind = "beta.fit"
"""


def write_demo(
    directory: Path,
    *,
    loans: int = DEFAULT_LOANS,
    seed: int = 0,
    file_format: Literal["csv", "parquet"] = "csv",
    world: World = _DEMO_WORLD,
) -> Path:
    """Write synthetic data and its config under `directory`; return the config's path.

    The same arguments give the same bytes, and a file that would not change is not
    touched. A file that the demo did not write is never replaced: that is an error.
    """
    if file_format not in _PATHS:
        raise ConfigError(
            f'The file format is {file_format!r}. Use "csv" or "parquet".'
        )
    paths = _PATHS[file_format]
    months = simulate(world, loans=loans, seed=seed)
    patterns = [_CONFIG_NAME, *(p for each in _PATHS.values() for p in each.values())]
    try:
        with replacing(directory, patterns) as staging:
            (staging / "data").mkdir()
            _write_book(staging, paths, months)
            with _table(staging / paths["macro"]) as append:
                append(macro_series(world, seed=seed))
            (staging / _CONFIG_NAME).write_text(_CONFIG.format(**paths), "utf-8")
    except OSError as error:
        raise ConfigError(
            f"The demo cannot be written in {directory} ({error}). "
            "Give it another folder."
        ) from error
    return directory / _CONFIG_NAME


def _write_book(root: Path, paths: dict[str, str], months: Iterator[Month]) -> None:
    with _table(root / paths["loans"]) as append_loans:
        for year, its_months in groupby(months, lambda month: month.period.year):
            with _table(root / paths["tape"].replace("*", str(year))) as append_tape:
                for month in its_months:
                    append_loans(month.loans)
                    append_tape(month.snapshots)


@contextmanager
def _table(path: Path) -> Iterator[Append]:
    """Yield a function that adds rows to the file, in the format that its name says."""
    with ExitStack() as stack:
        yield (_parquet if path.suffix == ".parquet" else _csv)(path, stack)


def _csv(path: Path, stack: ExitStack) -> Append:
    file = stack.enter_context(
        # A time in the gzip header would make every run's bytes differ.
        gzip.GzipFile(path, "wb", compresslevel=1, mtime=0)
        if path.suffix == ".gz"
        else path.open("wb")
    )

    def append(frame: pl.DataFrame) -> None:
        text = frame.write_csv(include_header=file.tell() == 0, float_scientific=False)
        file.write(text.encode())

    return append


def _parquet(path: Path, stack: ExitStack) -> Append:
    from pyarrow.parquet import ParquetWriter

    writer = None

    def append(frame: pl.DataFrame) -> None:
        nonlocal writer
        table = frame.to_arrow()
        if writer is None:
            writer = stack.enter_context(ParquetWriter(path, table.schema))
        writer.write_table(table)

    return append
