"""A refresh as a scheduler sees it: dry runs, JSON, and a second writer."""

import json
from contextlib import ExitStack

import pytest
from typer.testing import CliRunner

from support.books import Book
from support.tapes import tape, two_loans
from vintagelab.pipelines import refresh
from vintagelab.pipelines.cli import app
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.process.lock import one_writer

CELLS = [
    {"age": a, "period": p, "value": a + p % 3 + a * p % 5 / 9}
    for a in range(4)
    for p in range(6)
]
MODEL = {"name": "m", "kind": "apc.intrinsic", "from": "inputs.cells", "spec": "AP"}


def run(book, *arguments):
    return CliRunner().invoke(app, [*arguments, "--config", str(book.save())])


def summary(book, *arguments):
    result = run(book, *arguments, "--json")
    printed = json.loads(result.stdout)
    assert printed["exit_code"] == result.exit_code
    return printed


def work(printed, status):
    """The loads, builds and fits of that status, with their reasons."""
    return {
        task["name"]: task["reasons"]
        for task in printed["tasks"]
        if task["status"] == status and task["kind"] != "report"
    }


def contents(book):
    files = (path for path in book.folder.rglob("*") if path != book.config)
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    book = two_loans(Book(tmp_path_factory.mktemp("settled")), path="tape*.csv")
    book.source("cells", "table", CELLS).add("model", **MODEL).refresh()
    return book


@pytest.fixture
def copy(settled, tmp_path):
    return settled.copy(tmp_path)


def test_with_nothing_new_there_is_no_task(settled):
    for flags in ([], ["--dry-run"]):
        assert summary(settled, "refresh", *flags) == {
            "exit_code": 0,
            "error": None,
            "dry_run": bool(flags),
            "tasks": [],
            "breaches": [],
            "conclusions": [],
            "notes": [],
        }
    assert summary(settled, "status")["is_up_to_date"]


def test_a_dry_run_of_a_first_refresh_makes_no_file(book):
    before = contents(two_loans(book))
    assert "Would read tape.csv: it is new." in run(book, "refresh", "--dry-run").stdout
    assert contents(book) == before


def test_a_dry_run_changes_nothing_and_names_what_the_refresh_then_does(copy):
    copy.write("tape_3.csv", tape("A,2024-03-31,800,35")).policy(default_dpd=60)
    before = contents(copy)
    planned = summary(copy, "refresh", "--dry-run")
    assert contents(copy) == before
    assert work(planned, "due") == {
        "tape_3.csv": ["it is new"],
        "marts": ["1 file is to be loaded", "policy.default_dpd is 60, and was 90"],
    }
    assert work(planned, "possible")["m"] == ["if inputs.cells changes with the marts"]

    done = summary(copy, "refresh")
    assert work(done, "done") == work(planned, "due")  # The model's rows are the same.
    assert done["tasks"][0]["details"]["rows_loaded"] == 1


def test_a_new_argument_is_due_for_its_model_alone(copy):
    copy.sections["model"][0]["spec"] = "A"
    planned = summary(copy, "refresh", "--dry-run")
    assert work(planned, "due") == {"m": ['spec is "A", and was "AP"']}
    assert summary(copy, "refresh", "--dry-run", "--only", "marts")["tasks"] == []


def test_a_dry_run_refuses_what_the_refresh_would(copy):
    copy.sections["model"][0] = {"name": "m", "kind": "var.fit", "seed": 2**63}
    printed = summary(copy, "refresh", "--dry-run")
    assert (printed["exit_code"], printed["error"]["type"]) == (2, "ConfigError")
    assert "seed must be below 2^63" in printed["error"]["message"]


def test_json_tells_of_bad_data_and_of_what_is_still_due(copy):
    printed = summary(copy.write("tape_3.csv", tape("A,never,1,0")), "refresh")
    assert (printed["exit_code"], printed["error"]["type"]) == (1, "DataError")
    assert printed["error"]["message"].startswith("tape_3.csv, line 2")
    states = [(task["name"], task["status"]) for task in printed["tasks"]]
    assert states == [("tape_3.csv", "due"), ("marts", "failed")]


def test_json_tells_of_a_failed_model_and_of_the_rest(copy):
    copy.add("model", name="bad", kind="apc.intrinsic", **{"from": "meta.format"})
    printed = summary(copy, "refresh")
    assert (printed["exit_code"], printed["error"]["type"]) == (1, "FitError")
    states = [(task["kind"], task["status"]) for task in printed["tasks"]]
    assert states == [("model", "failed"), ("report", "done")]
    assert printed["tasks"][0]["message"] in printed["error"]["message"]


@pytest.mark.parametrize(
    "command", [["refresh"], ["report"], ["runs", "prune", "--keep", "1"]]
)
def test_a_second_writer_gives_up_with_a_clear_message(copy, command):
    copy.sections["warehouse"]["wait_seconds"] = 0.1
    with one_writer(read_config(copy.save())):
        result = run(copy, *command)
    assert result.exit_code == 1
    assert "in use by another vintagelab command" in result.stderr
    assert "within 0.1 seconds" in result.stderr


def test_a_second_writer_goes_on_when_the_first_finishes(settled):
    stages = []

    def finish_the_first(stage, item):
        stages.append(stage)
        first.close()

    with ExitStack() as first:
        first.enter_context(one_writer(read_config(settled.config)))
        assert refresh(settled.config, progress=finish_the_first).tasks == []
    assert stages == ["Waiting"]
