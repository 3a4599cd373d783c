"""Files that are copied, renamed and corrected, each against what they now say."""

import shutil

import pytest

from support.books import Book
from vintagelab.pipelines import ConfigError
from vintagelab.pipelines.withdraw import withdraw

HEADER = "loan_id,originated_on,original_principal,as_of,principal,days_past_due"
JANUARY, FEBRUARY, DECEMBER = "2024-01-31", "2024-02-29", "2024-12-31"
LONG = pytest.mark.long


def tape(as_of, **balances):
    rows = (f"{loan},2024-01-05,5000,{as_of},{n},0" for loan, n in balances.items())
    return "\n".join([HEADER, *rows])


def owed(book, mart="marts.risk_profile"):
    return dict(
        book.rows(
            f"select month(as_of), sum(outstanding_amount) from {mart} group by 1"
        )
    )


def refreshed(book):
    """What a refresh says. The next one must find nothing to do."""
    notes = book.refresh(only="marts").notes
    written = book.warehouse.stat().st_mtime_ns
    assert not book.refresh(only="marts").tasks
    assert book.warehouse.stat().st_mtime_ns == written
    return " ".join(notes)


def move(book, old, new):
    (book.folder / old).replace(book.folder / new)


def copy(book, old, new):
    shutil.copy(book.folder / old, book.folder / new)


@pytest.fixture(scope="module")
def first_month(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("january"))
    book.source("tape", "snapshots", path="tape_*.csv")
    return book.write("tape_01.csv", tape(JANUARY, a=100, b=200, test=900)).build()


@pytest.fixture
def january(first_month, tmp_path):
    return first_month.copy(tmp_path)


def test_a_backup_does_not_undo_a_correction(january):
    copy(january, "tape_01.csv", "tape_01_backup.csv")
    said = refreshed(january.write("tape_01.csv", tape(JANUARY, a=100, b=20)))
    assert owed(january) == {1: 120}
    assert "tape_01_backup.csv is a copy of an earlier version of tape_01.csv" in said
    assert "Replaced all 3 rows of tape_01.csv" in said
    with pytest.raises(ConfigError, match="is a copy of tape_01"):
        withdraw("tape_01_backup.csv", january.config)


def test_a_renamed_file_is_corrected_and_withdrawn_by_its_new_name(january):
    move(january, "tape_01.csv", "tape_jan.csv")
    assert "under a new name" in january.refresh(dry_run=True, only="marts").notes[0]
    assert "tape_jan.csv is tape_01.csv under a new name" in refreshed(january)
    before = january.value("select max(loaded_at) from meta.loads")
    refreshed(january.write("tape_jan.csv", tape(JANUARY, a=100, b=200)))
    assert owed(january) == {1: 300}
    assert owed(january, f"marts.risk_profile(analysis_date := '{before}')") == {
        1: 1200
    }
    move(january, "tape_jan.csv", "tape_1.csv")
    withdraw("tape_1.csv", january.config)
    assert owed(january.build()) == {1: 1200}


def test_a_file_renamed_and_corrected_at_once_is_known_by_its_rows(january):
    (january.folder / "tape_01.csv").unlink()
    refreshed(january.write("tape_01_v2.csv", tape(JANUARY, a=100, b=200)))
    assert owed(january) == {1: 300}


@LONG
def test_a_patch_leaves_the_other_loans_of_an_archived_file_and_warns(january):
    (january.folder / "tape_01.csv").unlink()
    said = refreshed(january.write("tape_fix.csv", tape(JANUARY, a=10, b=20)))
    assert owed(january) == {1: 930}
    assert "`vintagelab withdraw 1`" in said
    assert january.cases("partly_repeated_files") == 1
    january.sections["source"][0]["restates"] = "rows"
    assert january.build().cases("partly_repeated_files") == 0


@LONG
def test_payments_corrected_under_a_new_name_warn_and_later_days_do_not(book):
    due = "loan_id,originated_on,due_on,principal_due\na,2024-01-05,2024-02-05,100"
    book.source("due", "schedule", due).source("paid", "payments", path="paid_*.csv")
    header = "loan_id,paid_on,amount\n"
    book.write("paid_1.csv", f"{header}a,2024-02-05,10\na,2024-02-12,10").build()
    book.write("paid_2.csv", f"{header}a,2024-02-12,10\na,2024-02-19,60").build()
    assert book.cases("partly_repeated_files") == 0
    book.write("paid_2b.csv", f"{header}a,2024-02-12,10\na,2024-02-19,6")
    assert "gives most payments of paid_2.csv again" in refreshed(book)
    withdraw("paid_2.csv", book.config)
    assert owed(book.build())[2] == 100 - 10 - 10 - 6
    assert book.cases("partly_repeated_files") == 0


@LONG
def test_a_file_moved_onto_another_corrects_it_from_then_on(january):
    january.write("tape_fixed.csv", tape(JANUARY, a=100, b=20)).build()
    move(january, "tape_fixed.csv", "tape_01.csv")
    assert owed(january.build()) == {1: 120}
    assert owed(january.write("tape_01.csv", tape(JANUARY, a=100)).build()) == {1: 100}


def test_the_month_may_be_in_the_name(book):
    month = "last_day(strptime(regexp_extract(_file, '[0-9]{6}'), '%Y%m'))"
    book.source(
        "tape", "snapshots", path="tape_*.csv", columns={"as_of": {"sql": month}}
    )
    rows = "loan_id,originated_on,original_principal,principal,days_past_due\n"
    book.write("tape_202401.csv", rows + "a,2024-01-05,100,100,0").build()
    copy(book, "tape_202401.csv", "tape_202412.csv")
    assert max(owed(book.build())) == 12
    move(book, "tape_202412.csv", "tape_202402.csv")
    copy(book, "tape_202401.csv", "tape_202401_backup.csv")
    refreshed(book.write("tape_202401.csv", rows + "a,2024-01-05,100,99,0"))
    assert owed(book) == {1: 99, 2: 100}


@pytest.mark.parametrize(
    ("mistaken", "balance"),
    [
        (DECEMBER, 90),
        (JANUARY, 90),
        pytest.param(DECEMBER, 95, marks=LONG),
        pytest.param("2024-03-31", 90, marks=LONG),
    ],
)
def test_a_corrected_date_takes_its_rows_along(january, mistaken, balance):
    january.write("tape_02.csv", tape(mistaken, a=balance, b=190, test=900)).build()
    copy(january, "tape_02.csv", "tape_02_backup.csv")
    said = refreshed(
        january.write("tape_02.csv", tape(FEBRUARY, a=90, b=190, test=900))
    )
    assert owed(january) == {1: 1200, 2: 1180}
    assert "Replaced all 3 rows of tape_02.csv as loaded on" in said
    assert "Warning" not in said


def test_what_may_be_a_new_month_is_kept_until_a_setting_decides(january):
    rows = tape(FEBRUARY, a=100, b=200, test=900)
    said = refreshed(january.write("tape_01.csv", rows))
    assert owed(january) == {1: 1200, 2: 1200}
    assert 'change_replaces = "file"' in said
    assert january.cases("changed_files_in_doubt") == 1
    january.sections["source"][0]["change_replaces"] = "file"
    assert january.refresh(only="marts").loaded == ()
    assert (
        january.column("select reported_on::text from core.snapshots") == [FEBRUARY] * 3
    )
    assert january.cases("changed_files_in_doubt") == 0


@LONG
def test_a_feed_that_is_put_by_each_month_can_be_corrected_there(january):
    move(january, "tape_01.csv", "tape_january.csv")
    refreshed(january.write("tape_01.csv", tape(FEBRUARY, a=90, b=190)))
    refreshed(january.write("tape_january.csv", tape(JANUARY, a=100, b=200)))
    assert owed(january) == {1: 300, 2: 280}


@LONG
def test_each_version_may_add_to_the_last(january):
    january.sections["source"][0]["change_replaces"] = "rows"
    january.write("tape_01.csv", tape(JANUARY, a=10, c=1)).build()
    assert owed(january) == {1: 10 + 200 + 900 + 1}


@LONG
def test_other_kinds_follow_the_same_rule(book):
    def values():
        return book.rows("select series, value from core.macro_rows order by all")

    def write(name, series, value):
        return book.write(name, f"series,period,value\n{series},2024-01-01,{value}")

    write("m.csv", "gdp", 10).source("macro", "macro", path="m*.csv").build()
    copy(book, "m.csv", "m_backup.csv")
    refreshed(write("m.csv", "gdp", 1))
    assert values() == [("gdp", 1)]
    # This is no backup, since the file that takes its name is about something else.
    move(book, "m.csv", "m_gdp.csv")
    refreshed(write("m.csv", "cpi", 2))
    assert values() == [("cpi", 2), ("gdp", 1)]
    refreshed(write("m_gdp.csv", "jobs", 3))
    assert values() == [("cpi", 2), ("jobs", 3)]


@LONG
def test_weekly_payments_on_one_path_are_warned_of_and_can_add_up(book):
    def pay(day, amount):
        return book.write("paid.csv", f"loan_id,paid_on,amount\na,{day},{amount}")

    dues = "loan_id,originated_on,original_principal,due_on,principal_due\n"
    book.source("dues", "schedule", dues + "a,2024-01-05,100,2024-02-05,100")
    pay("2024-02-05", 30).source("paid", "payments").build()
    assert 'change_replaces = "rows"' in refreshed(pay("2024-02-12", 50))
    book.sections["source"][1]["change_replaces"] = "rows"
    assert owed(book.build()) == {1: 100, 2: 100 - 30 - 50}


@LONG
def test_a_triangle_under_a_new_name_that_drops_a_vintage_is_warned_of(book):
    cells = "vintage,0,1\n2024-01,0,1%\n2024-02,0,2%"
    book.write("t.csv", f"{cells}\n2023-12,0,9%").source("t", "triangle", path="t*.csv")
    (book.build().folder / "t.csv").unlink()
    assert "`vintagelab withdraw 1`" in refreshed(book.write("t2.csv", cells))
