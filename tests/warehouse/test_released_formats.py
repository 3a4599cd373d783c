"""A warehouse that an earlier release wrote opens whole, and can be refreshed.

The expected rows are those that the release stored.
"""

import lzma
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from support.books import Book
from support.same_marts import assert_same_marts
from vintagelab.pipelines import refresh
from vintagelab.pipelines.cli import app

KEPT = Path(__file__).with_name("released")


@pytest.fixture(scope="module", params=[1, 2], ids="format_{}".format)
def version(request):
    return request.param


def unpack(folder, version):
    book = Book(shutil.copytree(KEPT, folder, dirs_exist_ok=True))
    book.warehouse.write_bytes(
        lzma.decompress((KEPT / f"format_{version}.duckdb.xz").read_bytes())
    )
    return book


@pytest.fixture(scope="module")
def released(tmp_path_factory, version):
    return unpack(tmp_path_factory.mktemp("released"), version)


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory, version):
    book = unpack(tmp_path_factory.mktemp("upgraded"), version)
    refresh(book.config)
    return book


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        (["sql", "select count(*) as n from meta.loads", "--format", "csv"], "n\n4"),
        (["sql", "from vintage_table(rows_by := 'year')"], "2020"),
        (["status"], "tape"),
        (["refresh", "--dry-run"], "marts"),
        (["runs", "list"], "npl"),
        (["report"], "report.html"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_it_is_read_as_it_stands(released, version, command, shown):
    result = CliRunner().invoke(app, [*command, "--config", str(released.config)])
    assert result.exit_code == 0, result.output
    assert shown in result.output
    assert released.value("select max(version) from meta.format") == version


def test_the_upgrade_keeps_every_mart(released, upgraded):
    assert upgraded.column("from meta.format") == [1, 2, 3]
    assert upgraded.value("select count(*) from marts.roll_rates") > 100
    assert_same_marts(upgraded, released)


@pytest.mark.parametrize(
    "query",
    [
        "select load_id, file, file_hash, rows_loaded, rows_rejected from meta.loads",
        "from meta.rejected_rows",
        "select check_name, cases from meta.data_checks where cases > 0",
        "select run_id, model, status from meta.runs where run_id <= 4",
        "select run_id, count(*) from history.apc_effects where run_id <= 4 group by 1",
    ],
)
def test_the_upgrade_keeps_the_record_and_reads_no_file(released, upgraded, query):
    expected = released.rows(f"{query} order by all")
    assert expected
    assert upgraded.rows(f"{query} order by all") == expected


def test_the_upgrade_keeps_the_columns_of_the_record_and_the_checks(released, upgraded):
    columns = """
        select schema_name, table_name, column_index, column_name, data_type
        from duckdb_columns() where schema_name in ('meta', 'checks')"""
    expected = set(released.rows(columns))
    assert expected
    assert expected - set(upgraded.rows(columns)) == set()


def test_the_upgrade_keeps_the_results(released, upgraded):
    query = "select factor, level, estimate from results.apc_effects order by all"
    expected = [
        (f, at, pytest.approx(x, abs=1e-12)) for f, at, x in released.rows(query)
    ]
    assert upgraded.rows(query) == expected != []


def test_every_table_that_a_user_could_name_is_still_there(released, upgraded):
    """`core` may change, but what moved to a later layer answers to its old name."""
    names = """
        select table_schema || '.' || table_name from information_schema.tables
        where table_schema not in ('core', 'slices') or {}"""
    moved = upgraded.column(
        "select table_name from information_schema.tables "
        "where table_schema = 'model_inputs'"
    )
    wanted = released.column(names.format(f"table_name in {moved}"))
    assert "core.forecast_cells" in wanted
    assert set(wanted) <= set(upgraded.column(names.format("true")))


def test_the_past_can_still_be_asked_for(released, upgraded):
    moment = released.value("select min(loaded_at) from meta.loads")
    query = f"""
        select vintage, as_of, default_amount, outstanding_amount
        from marts.risk_profile(analysis_date := '{moment}') order by all"""
    assert upgraded.rows(query) == released.rows(query) != []


@pytest.mark.long
def test_a_new_month_gives_what_a_new_warehouse_would(tmp_path, version):
    old, new = unpack(tmp_path / "old", version), unpack(tmp_path / "new", version)
    new.warehouse.unlink()
    for book in (old, new):
        shutil.move(book.folder / "next" / "tape_3.csv", book.folder)
    refresh(old.config)
    # Two files of one delivery may not disagree, so the restatement comes later.
    (new.folder / "tape_2.csv").rename(new.folder / "later")
    refresh(new.config, only="marts")
    (new.folder / "later").rename(new.folder / "tape_2.csv")
    refresh(new.config)
    assert_same_marts(old, new)
