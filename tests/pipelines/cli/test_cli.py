import json
import subprocess
import sys
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from support.books import Book
from support.tapes import JANUARY, tape, two_loans
from vintagelab.pipelines import DataError
from vintagelab.pipelines.cli import app

HEAVY = {
    *("altair", "ibis", "numpy", "pandas", "polars", "pyarrow", "scipy", "sqlglot"),
    "vintagelab.models",
}


def run(book, *arguments):
    return CliRunner().invoke(app, [*arguments, "--config", str(book.save())])


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    book = two_loans(Book(tmp_path_factory.mktemp("built")))
    book.first = run(book, "refresh")
    return book


def test_refresh_says_what_it_did(built):
    assert built.first.exit_code == 0
    assert "Read 6 rows from 2 files: 6 loaded" in built.first.stdout
    assert str(built.folder / "report.html") in built.first.stdout


def test_a_second_refresh_does_nothing_and_touches_no_file(built):
    outputs = [built.warehouse, built.folder / "report.html"]
    before = [(path.stat().st_mtime_ns, path.read_bytes()) for path in outputs]
    again = run(built, "refresh")
    assert (again.exit_code, again.stderr) == (0, "")
    assert again.stdout.startswith("Nothing new")
    assert [(path.stat().st_mtime_ns, path.read_bytes()) for path in outputs] == before


@pytest.mark.parametrize("command", ["refresh", "report"])
def test_a_lost_report_is_written_again(built, command):
    (built.folder / "report.html").unlink()
    assert run(built, command).exit_code == 0
    assert (built.folder / "report.html").exists()


def test_sql_prints_each_format(built):
    query = (
        "select as_of, default_amount, null as x from marts.risk_profile where age = 1"
    )
    assert "3000.0000" in run(built, "sql", query).stdout
    assert run(built, "sql", query, "--format", "csv").stdout == (
        "as_of,default_amount,x\n2024-02-29,3000.0000,\n"
    )
    assert json.loads(run(built, "sql", query, "--format", "json").stdout) == [
        {"as_of": "2024-02-29", "default_amount": 3000, "x": None}
    ]


def test_sql_keeps_large_money_exact_and_formulas_inert(built):
    query = "select 12345678901234567.89 as a, '=1+1' as b, '-5' as c, -5 as a"
    as_json = run(built, "sql", query, "--format", "json").stdout
    (row,) = json.loads(as_json, parse_float=Decimal)
    assert list(row.values()) == [Decimal("12345678901234567.89"), "=1+1", "-5", -5]
    as_csv = run(built, "sql", query, "--format", "csv").stdout
    assert as_csv.splitlines()[1] == "12345678901234567.89,'=1+1,-5,-5"


@pytest.mark.parametrize(
    ("query", "message"),
    [("delete from meta.loads", "read-only"), ("from marts.lexus", "lexis")],
)
def test_sql_refuses_writes_and_explains_mistakes(built, query, message):
    result = run(built, "sql", query)
    assert result.exit_code == 1
    assert message in result.stderr


def test_status_shows_loads_checks_models_and_staleness(book):
    assert "no warehouse" in run(two_loans(book), "status").stdout
    shown = run(book.build(), "status").stdout
    for part in ("2 loans", "up to date", "tape", "materiality_skipped", "not fitted"):
        assert part in shown
    book.write("tape.csv", tape(*JANUARY))
    assert "a refresh would read tape.csv" in run(book, "status").stdout


def test_bad_data_exits_1_and_bad_config_2_with_one_line(book):
    two_loans(book).write("tape.csv", tape("A,never,1,0"))
    bad_data = run(book, "refresh")
    assert bad_data.exit_code == 1
    assert bad_data.stderr.splitlines()[-1].startswith("Error: tape.csv, line 2")
    assert isinstance(run(book, "refresh", "--debug").exception, DataError)
    bad_config = run(book.policy(colour="red"), "refresh")
    assert (bad_config.exit_code, len(bad_config.stderr.splitlines())) == (2, 1)


def imports_of(book, *command):
    code = "from vintagelab.pipelines.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", code, *command],
        cwd=book.save().parent,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    return imported


@pytest.mark.parametrize("command", [["--help"], ["sql", "select 1"], ["refresh"]])
def test_quick_commands_import_nothing_heavy(built, command):
    assert not imports_of(built, *command) & HEAVY


def test_a_build_of_the_marts_imports_nothing_heavy(book):
    assert (
        not imports_of(two_loans(book).started(), "refresh", "--only", "marts") & HEAVY
    )
    assert book.value("select count(*) from meta.loads") == 2


@pytest.mark.long
def test_withdraw_takes_a_load_back_and_undo_restores_it(book):
    two_loans(book).source("fix", "snapshots", tape("A,2024-03-31,800,0")).build()
    last = "select month(max(as_of)) from marts.risk_profile"
    assert run(book, "withdraw", "fix.csv").exit_code == 0
    assert book.value(last) == 2
    assert run(book, "withdraw", "fix.csv", "--undo").exit_code == 0
    assert book.value(last) == 3
