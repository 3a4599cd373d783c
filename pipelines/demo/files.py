"""Write a synthetic world as the files and the config that a user would have."""

import gzip
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import groupby
from pathlib import Path
from string import Template
from typing import Literal

import polars as pl

from vintagelab.pipelines.demo.economy import macro_series
from vintagelab.pipelines.demo.folder import replacing
from vintagelab.pipelines.demo.simulation import Month, simulate
from vintagelab.pipelines.demo.survey import survey_frames
from vintagelab.pipelines.demo.world import World
from vintagelab.pipelines.errors import ConfigError

DEFAULT_LOANS = 36_000

Append = Callable[[pl.DataFrame], None]

_DEMO_WORLD = World(cards_per_loan=0.05, has_cash=True)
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
_SURVEY = "data/survey_*.csv"


def write_demo(
    directory: Path,
    *,
    loans: int = DEFAULT_LOANS,
    seed: int = 0,
    file_format: Literal["csv", "parquet"] = "parquet",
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
    patterns = [
        _CONFIG_NAME,
        _SURVEY,
        *(p for each in _PATHS.values() for p in each.values()),
    ]
    try:
        with replacing(directory, patterns) as staging:
            (staging / "data").mkdir()
            _write_book(staging, paths, months)
            with _table(staging / paths["macro"]) as append:
                append(macro_series(world, seed=seed))
            for kind, frame in survey_frames(world, seed=seed).items():
                frame.write_csv(staging / _SURVEY.replace("*", kind))
            config = Template(
                Path(__file__).with_name("config.toml").read_text("utf-8")
            )
            (staging / _CONFIG_NAME).write_text(config.substitute(paths), "utf-8")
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
