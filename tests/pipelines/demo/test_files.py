"""The demo's files: the same every time, and never written over a user's."""

import tomllib

import duckdb
import polars as pl
import pytest

from vintagelab.pipelines.demo import World, macro_series, simulate, write_demo
from vintagelab.pipelines.errors import ConfigError

WORLD = World(months=26)
FORMATS = ["csv", "parquet"]


def write(directory, **options):
    return write_demo(
        directory, loans=200, world=WORLD, **{"file_format": "csv"} | options
    )


def contents(directory):
    files = (path for path in directory.rglob("*") if path.is_file())
    return {path.relative_to(directory): path.read_bytes() for path in files}


@pytest.mark.parametrize("file_format", FORMATS)
def test_the_config_leads_to_the_simulated_rows(tmp_path, file_format):
    text = write(tmp_path / "new" / "demo", file_format=file_format).read_text()
    assert "synthetic" in text
    months = list(simulate(WORLD, loans=200))
    expected = {
        "loans": pl.concat(month.loans for month in months),
        "snapshots": pl.concat(month.snapshots for month in months),
        "macro": macro_series(WORLD),
    }
    sources = tomllib.loads(text)["source"][: len(expected)]
    assert [source["kind"] for source in sources] == list(expected)
    for source in sources:
        path = tmp_path / "new" / "demo" / source["path"]
        read = duckdb.execute(f"from read_{file_format}(?)", [str(path)]).pl()
        as_floats = {pl.Decimal(18, 2): pl.Float64}
        assert read.cast(as_floats).equals(expected[source["kind"]].cast(as_floats))


@pytest.mark.parametrize("file_format", FORMATS)
def test_the_seed_decides_every_byte(tmp_path, file_format):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        write(tmp_path / name, seed=seed, file_format=file_format)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert contents(tmp_path / "a") != contents(tmp_path / "c")


def test_gzip_headers_hold_no_time(tmp_path):
    write(tmp_path)
    assert (tmp_path / "data" / "tape_2010.csv.gz").read_bytes()[4:8] == bytes(4)


def test_a_second_run_restores_what_is_missing_and_touches_nothing_else(tmp_path):
    def stamps():
        paths = [tmp_path / "vintagelab.toml", *tmp_path.glob("data/tape_*")]
        return [(path.stat().st_ino, path.stat().st_mtime_ns) for path in paths]

    write(tmp_path)
    before = stamps(), contents(tmp_path)
    write(tmp_path)
    assert (stamps(), contents(tmp_path)) == before
    (tmp_path / "data" / "loans.csv").unlink()
    write(tmp_path)
    assert (stamps(), contents(tmp_path)) == before


def test_other_arguments_leave_nothing_of_the_earlier_demo(tmp_path):
    write(tmp_path / "a")
    write(tmp_path / "a", seed=5, file_format="parquet")
    write(tmp_path / "b", seed=5, file_format="parquet")
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


@pytest.mark.parametrize("after_a_demo", [False, True])
@pytest.mark.parametrize(
    "name", ["vintagelab.toml", "data/loans.csv", "data/tape_2031.csv.gz"]
)
def test_a_users_file_is_never_replaced(tmp_path, name, after_a_demo):
    if after_a_demo:
        write(tmp_path)
    (tmp_path / "data").mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(ConfigError, match=f"{name} was not written by the demo"):
        write(tmp_path)
    assert contents(tmp_path) == before


def test_unrelated_files_are_left_alone(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "notes.txt").write_text("mine")
    write(tmp_path)
    assert (tmp_path / "data" / "notes.txt").read_text() == "mine"


def test_a_file_in_place_of_the_folder_is_a_clear_error(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(ConfigError, match="cannot be written in"):
        write(tmp_path / "taken")


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(ConfigError, match="'xlsx'"):
        write(tmp_path, file_format="xlsx")
