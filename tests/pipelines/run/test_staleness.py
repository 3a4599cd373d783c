"""A refresh rebuilds only what is stale, and ends where a build from nothing would."""

import random
from dataclasses import replace

import pytest

from support.books import Book
from support.same_marts import assert_same_marts
from support.tapes import LOANS, tape, two_loans
from vintagelab.pipelines.run import marts
from vintagelab.warehouse.build.graph import order_steps
from vintagelab.warehouse.build.repeatable import unrepeatable
from vintagelab.warehouse.sql_files import find_sql_files

MARCH = ("A,2024-03-31,800,35", "B,2024-03-31,3000,126")
LIMIT = {"name": "npl", "measure": "npl_ratio", "owner": "Risk"}


def macro(value):
    return f"period,gdp\n2024-01-01,{value}\n2024-02-01,2"


def varied_book(folder, **options):
    book = Book(folder, **options)
    two_loans(book, path="tape*.csv", on_error="quarantine").source(
        "economy", "macro", macro(1)
    )
    book.source("rates", "table", "x\n1")
    book.write("sql/mine.sql", "select x, amount from inputs.rates, marts.roll_rates")
    return book.write("sql/checks/large.sql", "from marts.mine where x > 1")


def rebuilt(book):
    """Refresh, and return the tables that were filled and the checks that were made."""
    tables = "select name, built_at from meta.relations where kind = 'table'"
    checks = "select 'checks.' || check_name, input_hash from meta.data_checks"
    before = {*book.rows(tables), *book.rows(checks)}
    book.build()
    after = {*book.rows(tables), *book.rows(checks)}
    return {name for name, _ in after - before} - {"checks.future_periods"}


def assert_up_to_date(book):
    """If each table is what its query gives, all are what a first build would give."""
    with book.reader() as warehouse:
        cases = dict(
            warehouse.execute(
                "select check_name, cases from meta.data_checks"
            ).fetchall()
        )
        for step in order_steps(find_sql_files(book.folder / "sql")):
            if step.severity:
                rows = warehouse.rows(step.sql)
                found = sum(row.get("cases", 1) for row in rows)
                assert cases.pop(step.name.removeprefix("checks.")) == found, step.name
            elif step.kind == "table":
                stored, fresh = (
                    warehouse.column(
                        f"select t::varchar from ({query}\n) as t order by 1"
                    )
                    for query in (f"from {step.name}", step.sql)
                )
                assert stored == fresh, step.name
        assert not cases


CHANGES = [
    lambda book: book.write("tape_3.csv", tape(*MARCH)),
    # C is set aside until the loan file knows it.
    lambda book: book.write("tape_c.csv", tape("C,2024-02-29,5,0")),
    lambda book: book.write("loans.csv", LOANS + "C,2024-02-01,5,car"),
    lambda book: book.write("economy.csv", macro(3)),
    lambda book: book.write("rates.csv", "x\n2"),
    lambda book: book.policy(default_dpd=30),
    lambda book: book.policy(segments=["product"]),
    lambda book: book.policy(dpd_edges=[30, 90], lexis_measure="bad_share"),
    lambda book: book.add("limit", **LIMIT, alarm=0.99),
    lambda book: book.write("sql/mine.sql", "select 2 * x as x from inputs.rates"),
]


@pytest.mark.long
def test_a_seeded_sequence_of_changes_ends_as_a_first_build_does(tmp_path):
    book = varied_book(tmp_path / "grown").build()
    fresh = varied_book(tmp_path / "fresh", from_nothing=True)
    for change in random.Random(3).sample(CHANGES, len(CHANGES)):
        assert_up_to_date(change(book).build())
        change(fresh)
    assert_same_marts(book, fresh.build())


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    return varied_book(tmp_path_factory.mktemp("settled")).build()


def test_a_new_title_rebuilds_nothing(settled):
    settled.sections["report"] = {"title": "Another"}
    assert rebuilt(settled) == set()


def test_an_edited_mart_rebuilds_only_itself_and_its_readers(settled):
    settled.write("sql/mine.sql", "select 3 as x")
    assert rebuilt(settled) == {"marts.mine", "checks.large"}
    assert settled.cases("large") == 1


def test_a_new_limit_rebuilds_only_its_readings(settled):
    settled.add("limit", **LIMIT, alarm=0.5)
    assert rebuilt(settled) == {
        "marts.limit_readings",
        "checks.limits_without_a_reading",
    }


def test_rows_set_aside_are_counted_though_no_loan_is_judged_again(settled):
    rows = "period,rate\n2024-01-01,1\n2024-02-01,2\n2024-02-30,3"
    settled.source("prices", "macro", rows, on_error="quarantine")
    assert "checks.unmatched_snapshots" not in rebuilt(settled)
    assert settled.rows("""
        select rows_read, rows_loaded, rows_rejected from meta.loads
        where source = 'prices'""") == [(3, 2, 1)]


@pytest.mark.long
def test_other_code_rebuilds_everything(settled, monkeypatch):
    monkeypatch.setattr(marts, "code_digest", lambda: "another release")
    settled.sections["report"] = {"title": "A third"}
    tables = settled.column("select name from meta.relations where kind = 'table'")
    assert rebuilt(settled) >= set(tables)


def test_our_files_look_outside_the_graph_only_in_ways_that_are_noticed(settled):
    """Ours are judged by their words, which is quicker than parsing them."""
    ours = [s for s in order_steps(find_sql_files()) if s.kind in ("table", "view")]
    # The parser cannot describe a PIVOT whose columns come from the rows.
    ours = [step for step in ours if "pivot" not in step.words]
    parsed = [replace(s, file=replace(s.file, is_ours=False)) for s in ours]
    with settled.reader() as warehouse:
        assert unrepeatable(warehouse, ours) == unrepeatable(warehouse, parsed)
