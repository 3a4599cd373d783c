"""Every command from the wheel with no extras, on a Western code page."""

import json
import shlex
from datetime import UTC, datetime

import pytest
from typer.main import get_command

from support.books import Book
from support.tapes import tape, two_loans
from vintagelab.pipelines.cli import app

# In order, each with something that it prints. `demo` is in test_installed.py.
TOUR = [
    ("init tape.csv --config other.toml", "other.toml"),
    ("refresh", "report.html"),
    ("status", "Łódź"),
    ("sql 'from marts.risk_profile'", "vintage"),
    ("report", "report.html"),
    ("dictionary", "risk_profile"),
    ("dictionary --format dbt", "risk_profile"),
    ("withdraw march.csv", "Withdrew"),
    ("runs list", "own"),
    ("runs compare own", "from run"),
    ("runs prune --keep 1", "Pruned 1 run"),
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    book = two_loans(Book(tmp_path_factory.mktemp("plain")))
    book.add("limit", name="Łódź", measure="npl_ratio", owner="CRO", alarm=0.1)
    return book.build()


@pytest.fixture
def run(plain, built):
    def run(*words, book=built):
        return plain.run(*words, cwd=book.folder, PYTHONIOENCODING="cp1252")

    return run


def test_no_extra_is_there(plain, tmp_path):
    names = ["duckdb", "psycopg", "pyspark", "yaml", "altair", "pytest", "setuptools"]
    code = f"from importlib.util import find_spec; print(*filter(find_spec, {names}))"
    assert plain.run("-c", code, cwd=tmp_path, program="python").stdout == "duckdb\n"


def test_the_tour_leaves_out_no_command():
    def names(group):
        for name, command in group.commands.items():
            if hasattr(command, "commands"):
                yield from (f"{name} {inner}" for inner in names(command))
            else:
                yield name

    lines = ["demo", *(line for line, _ in TOUR)]
    for name in names(get_command(app)):
        assert any(f"{line} ".startswith(f"{name} ") for line in lines), name


def test_every_command_runs(run, built, tmp_path):
    book = built.copy(tmp_path)
    book.source(
        "march", "snapshots", tape("A,2024-03-31,800,0", "B,2024-03-31,3000,125")
    )
    book.write("ours.py", "def same(rows): return {'rows': rows}")
    book.add("model", name="own", kind="ours:same", **{"from": "marts.risk_profile"})
    book.add("publish", kind="duckdb", path="copy.duckdb", include="marts.risk_profile")
    book.add("publish", kind="parquet", path="copy", include="marts.risk_profile")
    book.save()
    for line, printed in TOUR:
        done = run(*shlex.split(line), book=book)
        assert done.returncode == 0, f"{line}: {done.stderr}"
        assert printed in done.stdout, line


@pytest.mark.parametrize("command", [["status"], ["refresh", "--only", "marts"]])
def test_a_name_outside_the_code_page_keeps_the_exit_code(run, command):
    done = run(*command, "--fail-on-breach")
    assert done.returncode == 3, done.stderr
    assert "Łódź" in done.stdout


def test_a_time_with_a_zone_is_printed(run):
    query = "select timestamptz '2024-01-31 12:00:00+02' as moment"
    done = run("sql", query, "--format", "json")
    assert done.returncode == 0, done.stderr
    [row] = json.loads(done.stdout)
    assert datetime.fromisoformat(row["moment"]) == datetime(
        2024, 1, 31, 10, tzinfo=UTC
    )
