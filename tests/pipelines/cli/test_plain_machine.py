"""Commands on a machine with no extras, whose console has a Western code page."""

import json
import os
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from support.books import Book
from support.tapes import two_loans

CODE = (
    "import sys; sys.modules.update(psycopg=None, pyspark=None, yaml=None);"
    "from vintagelab.pipelines.cli import main; main()"
)


def run(book, *command):
    return subprocess.run(
        [sys.executable, "-c", CODE, *command],
        cwd=book.folder,
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="utf-8",
    )


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    book = two_loans(Book(tmp_path_factory.mktemp("plain")))
    return book.add(
        "limit", name="Łódź", measure="npl_ratio", owner="CRO", alarm=0.1
    ).build()


@pytest.mark.parametrize("command", [["status"], ["refresh", "--only", "marts"]])
def test_a_name_outside_the_code_page_keeps_the_exit_code(built, command):
    done = run(built, *command, "--fail-on-breach")
    assert done.returncode == 3, done.stderr
    assert "Łódź" in done.stdout


def test_the_dictionary_needs_no_postgres_driver(built):
    done = run(built, "dictionary", "--format", "dbt")
    assert "risk_profile" in done.stdout, done.stderr


def test_a_time_with_a_zone_is_printed(built):
    query = "select timestamptz '2024-01-31 12:00:00+02' as moment"
    done = run(built, "sql", query, "--format", "json")
    assert done.returncode == 0, done.stderr
    [row] = json.loads(done.stdout)
    assert datetime.fromisoformat(row["moment"]) == datetime(
        2024, 1, 31, 10, tzinfo=UTC
    )
