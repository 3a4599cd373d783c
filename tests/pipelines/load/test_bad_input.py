import shutil
from functools import cache

import pytest

from support.books import Book
from support.tapes import FEBRUARY, JANUARY, LOANS, outstanding, tape, two_loans
from vintagelab.pipelines import ConfigError, DataError

ACCOUNTS = """
    select rows_read, rows_loaded, rows_duplicate, rows_rejected
    from meta.loads where source = 'tape' order by load_id"""


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    return two_loans(Book(tmp_path_factory.mktemp("good"))).build()


@cache
def stored(book):
    names = "select schema_name || '.' || table_name from duckdb_tables()"
    with book.reader() as warehouse:
        return {
            table: warehouse.execute(f"from {table} order by all").fetchall()
            for table in warehouse.column(names)
        }


@pytest.mark.parametrize(
    ("row", "parts"),
    [
        ("A,2024-13-31,1,0", ["line 4", 'column "as_of"', '"2024-13-31"']),
        pytest.param(
            "A,2024-03-31,lots,0",
            ["line 4", 'column "principal"', '"lots"'],
            marks=pytest.mark.long,
        ),
        ("A,2024-01-31,999,0", ["line 4", "conflicting duplicate of loan A", "line 2"]),
        ("A,2023-12-31,1000,0", ["line 4", "before loan A was granted, on 2024-01-10"]),
        ("Z,2024-01-31,1000,0", ["line 4", '"Z"', "missing_origination"]),
    ],
)
def test_a_bad_row_is_named_and_the_warehouse_stays_as_it_was(good, book, row, parts):
    shutil.copy(good.warehouse, book.warehouse)
    two_loans(book).write("tape.csv", tape(*JANUARY, row))
    with pytest.raises(DataError) as error:
        book.build()
    for part in ["tape.csv", "quarantine", *parts]:
        assert part in str(error.value)
    assert stored(book) == stored(good)


def test_a_failed_first_refresh_leaves_no_warehouse(book):
    book.from_nothing = True
    two_loans(book).write("tape.csv", "loan_id,principal,days_past_due\nA,1,0")
    with pytest.raises(DataError, match="as_of"):
        book.build()
    assert sorted(path.name for path in book.folder.iterdir()) == [
        "loans.csv",
        "tape.csv",
        "vintagelab.toml",
    ]


def test_a_missing_file_is_named(book):
    book.source("tape", "snapshots", path="data/*.csv")
    with pytest.raises(DataError, match=r'"tape": no file matches data/\*\.csv'):
        book.build()


def test_an_unknown_segment_is_a_config_error(book):
    two_loans(book).policy(segments=["produkt"])
    with pytest.raises(ConfigError, match='Did you mean "product"'):
        book.build()


def test_two_files_that_disagree_in_one_refresh_are_both_named(book):
    book.source("loans", "loans", LOANS).source("tape", "snapshots", path="t*.csv")
    book.write("t1.csv", tape(*JANUARY)).write("t2.csv", tape("B,2024-01-31,5,0"))
    with pytest.raises(DataError, match=r"t2\.csv, line 2.*line 3 of t1\.csv.*later"):
        book.build()


def test_quarantine_accounts_for_every_row(book):
    two_loans(book, on_error="quarantine")
    rows = [
        *JANUARY,
        JANUARY[0],  # line 4: an identical twin
        "A,someday,1,0",  # 5
        "A,2024-02-29,900,0",  # 6 and 7 disagree
        "A,2024-02-29,800,0",
        "Z,2024-02-29,70,0",  # 8: no such loan, yet
        FEBRUARY[1],
    ]
    book.write("tape.csv", tape(*rows)).build()
    assert book.rows(ACCOUNTS) == [(8, 3, 1, 4)]
    assert book.column("select line from meta.rejected_rows order by 1") == [5, 6, 7, 8]
    assert book.cases("rejected_rows") == 4

    book.write("loans.csv", LOANS + "Z,2024-02-01,70,car").build()
    assert book.rows(ACCOUNTS) == [(8, 4, 1, 3)]
    assert 70 in outstanding(book)
