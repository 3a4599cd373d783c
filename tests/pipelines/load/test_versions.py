"""What a refresh does as files come, change and go."""

import os

import pytest

from support.books import Book
from support.tapes import FEBRUARY, JANUARY, LOANS, outstanding, tape, two_loans
from vintagelab.pipelines import refresh


@pytest.fixture(scope="module")
def first_month(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("january"))
    book.source("loans", "loans", LOANS).source("tape", "snapshots", path="t/*.csv")
    return book.write("t/1.csv", tape(*JANUARY)).build()


def marts_only(book):
    return refresh(book.save(), only="marts")


def test_only_a_new_file_is_read_and_an_archived_one_still_counts(
    first_month, tmp_path
):
    book = first_month.copy(tmp_path)
    (book.folder / "t/1.csv").unlink()
    book.write("t/2.csv", tape(*FEBRUARY))
    assert marts_only(book).loaded == ("t/2.csv",)
    assert outstanding(book) == [4000, 3900]


def test_a_touched_or_renamed_file_is_not_new(first_month, tmp_path):
    book = first_month.copy(tmp_path)
    os.utime(book.folder / "loans.csv", (0, 0))
    (book.folder / "t/1.csv").rename(book.folder / "t/january.csv")
    assert not marts_only(book).built


def test_a_file_overwritten_each_month_keeps_its_earlier_months(first_month, tmp_path):
    book = first_month.copy(tmp_path)
    book.write("t/1.csv", tape(*FEBRUARY)).build()
    assert outstanding(book) == [4000, 3900]


def test_a_corrected_file_replaces_its_months_and_can_be_changed_back(book):
    two_loans(book).build()
    book.write("tape.csv", tape(JANUARY[0], "A,2024-02-29,850,0")).build()
    assert outstanding(book) == [1000, 850]
    book.write("tape.csv", tape(*JANUARY, *FEBRUARY)).build()
    assert outstanding(book) == [4000, 3900]


def months(*numbers):
    return [f"{loan},2024-{n:02}-28,10,0" for n in numbers for loan in "ABC"]


def three_loans(book, *rows):
    book.source("loans", "loans", LOANS + "C,2024-01-01,10,car")
    return book.source("tape", "snapshots", tape(*rows)).build()


@pytest.mark.long
def test_correcting_a_mistyped_year_removes_the_row(book):
    three_loans(book, *months(1, 2)[:-1], "C,2025-02-28,10,0")
    assert outstanding(book.write("tape.csv", tape(*months(1, 2))).build()) == [30, 30]


@pytest.mark.long
def test_a_straggler_in_an_overwritten_file_replaces_only_its_own_row(book):
    three_loans(book, *months(1, 2, 3))
    book.write("tape.csv", tape("C,2024-02-28,5,0", *months(4))).build()
    assert outstanding(book) == [30, 25, 30, 30]


def test_a_quarantined_row_is_a_gap_and_not_a_closing(book):
    two_loans(book, on_error="quarantine")
    rows = (*JANUARY, FEBRUARY[0], "B,2024-02-29,lots,60", "A,2024-03-31,800,0")
    assert outstanding(book.write("tape.csv", tape(*rows)).build()) == [4000, 3900, 800]


@pytest.mark.long
def test_a_correction_keeps_its_place_when_settings_change(first_month, tmp_path):
    book = first_month.copy(tmp_path)
    book.write("t/0_fix.csv", tape("B,2024-01-31,2500,0")).build()
    assert outstanding(book) == [1000 + 2500]
    (book.folder / "t/1.csv").rename(book.folder / "t/renamed.csv")
    book.sections["source"][1]["columns"] = {"principal": {"sql": "principal / 10"}}
    assert marts_only(book).loaded == ("t/0_fix.csv", "t/renamed.csv")
    assert outstanding(book) == [100 + 250]
    assert book.cases("outdated_settings") == 0

    (book.folder / "t/renamed.csv").unlink()
    del book.sections["source"][1]["columns"]
    assert book.build().column("select file from checks.outdated_settings") == [
        "t/renamed.csv"
    ]


@pytest.mark.long
def test_a_source_counts_only_while_the_config_lists_it(book):
    two_loans(book).source("more", "snapshots", tape("A,2024-03-31,800,0")).build()
    more = book.sections["source"].pop()
    assert outstanding(book.build()) == [4000, 3900]
    book.sections["source"].append(more)
    assert marts_only(book).loaded == ()
    assert outstanding(book) == [4000, 3900, 800]


def test_a_table_is_the_files_that_match_now(book):
    book.source('O\'Brien "x"', "table", path="r*.csv")
    book.write("r1.csv", "code,rate\n007,0.5").write("r2.csv", "code,rate\n008,1.5")
    table = 'from inputs."O\'Brien ""x""" order by all'
    assert book.build().rows(table) == [("007", 0.5), ("008", 1.5)]
    assert book.column("select rows_loaded from meta.loads") == [1, 1]
    (book.folder / "r1.csv").unlink()
    assert book.build().rows(table) == [("008", 1.5)]
    assert not marts_only(book).built
