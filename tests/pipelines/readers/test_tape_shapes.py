"""Tapes with months side by side, dates of payoff, and rows that were filed again."""

from datetime import date

import pytest

from vintagelab.pipelines.errors import DataError

JANUARY, FEBRUARY, MARCH = date(2024, 1, 31), date(2024, 2, 29), date(2024, 3, 31)
PATTERNS = {"principal": "bal_*", "days_past_due": "dpd *"}


def listed(tape, *names):
    assert tape.problems == {}
    return sorted(zip(*(tape[name] for name in names), strict=True))


def test_headings_name_the_months(read):
    tape = read(
        "loan_id,originated_on,bal_2024_02,Bal 2024 01,bal_type,DPD Jan-24,DPD Feb-24\n"
        "a,2024-01-05,90,100,x,0,30\n"
        "b,2024-02-05,200,,x,NULL,0\n"
        "c,2024-02-05,300,0,x,0,0\n",
        side_by_side=PATTERNS,
    )
    assert listed(tape, "loan_id", "as_of", "principal", "days_past_due") == [
        ("a", JANUARY, 100, 0),
        ("a", FEBRUARY, 90, 30),
        ("b", FEBRUARY, 200, 0),
        ("c", FEBRUARY, 300, 0),
    ]
    assert tape.reading.attributes == ("bal_type",)


@pytest.mark.parametrize(
    ("months", "columns"),
    [
        ({"as_of": ["2024-02", JANUARY], "late": ["L0", "L1"], "bill": "B*"}, {}),
        (
            {"late": "L*"},
            {"as_of": {"sql": "last_day(drawn - to_months(_month_number))"}},
        ),
    ],
)
def test_numbered_months(read, months, columns):
    tape = read(
        "loan_id,drawn,L1,L0,B1,B2\na,2024-02-29,-1,2,90,100\n",
        side_by_side=months,
        columns={"days_past_due": {"sql": "30 * greatest(late, 0)"}} | columns,
    )
    assert listed(tape, "as_of", "days_past_due") == [(JANUARY, 0), (FEBRUARY, 60)]


def test_a_bad_cell_is_named_by_its_own_column(read):
    text = "loan_id,bal_202401,bal_202402,dpd 202401,dpd 202402\na,100,-90,0,0\n"
    tape = read(text, side_by_side=PATTERNS)
    assert [p["column"] for p in tape["_problem"] if p] == ["bal_202402"]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("bal_2024-01,bal_2024-02,dpd 2024-01", "'bal_2024-02' has no partner"),
        ("bal_2024-01,dpd 2024-01,status", "would be the status of every month"),
        ("bal_1,dpd 1,x", "do not say which months"),
        ("bal_2024-01,bal_Jan-24,dpd 2024-01", "are of one month"),
    ],
)
def test_months_that_could_be_misread_are_refused(read, names, message):
    with pytest.raises(DataError, match=message):
        read(f"loan_id,{names}\na,1,1,open\n", side_by_side=PATTERNS)


def test_a_wide_tape_is_stored_month_by_month(book):
    rows = """
        loan_id,originated_on,original_principal,bal_202401,bal_202402,dpd 202401,dpd 202402
        a,2024-01-05,100,100,90,0,120
        b,2024-01-05,200,200,150,0,0
        b,2024-01-05,200,200,150,0,0"""  # noqa: E501
    book.source("tape", "snapshots", rows, side_by_side=PATTERNS).build()
    totals = "select sum(principal) from core.snapshots group by reported_on order by 1"
    assert book.column(totals) == [90 + 150, 100 + 200]
    counts = "select rows_read, rows_loaded, rows_duplicate from meta.loads"
    assert book.rows(counts) == [(6, 4, 2)]


def test_taiwans_cards(read, reference_data):
    tape = read(
        reference_data / "loans/taiwan_cards/UCI_Credit_Card.csv.gz",
        side_by_side={
            "as_of": [f"2005-{month:02}" for month in range(9, 3, -1)],
            "late": "PAY_*",
            "bill": "BILL_AMT*",
        },
        columns={
            "loan_id": "ID",
            "days_past_due": {"sql": "30 * greatest(late, 0)"},
            "principal": {"sql": "greatest(bill, 0)"},
        },
        attributes=[],
    )
    assert (tape.reading.rows, tape.reading.bad_rows) == (30_000 * 6, 0)
    balances = zip(tape["as_of"], tape["principal"], strict=True)
    assert sum(owed for day, owed in balances if day.month == 9) == 1_537_381_257


def test_a_date_of_payoff_closes_a_loan(read):
    tape = read(
        "loan_id,as_of,principal,days_past_due,status,repaid_on\n"
        "a,2024-01-31,100,0,,2024-02-10\n"
        "a,2024-02-29,0,,,2024-02-10\n"
        "gone,2024-01-31,200,120,,2024-02-20\n"
        "later,2024-02-29,300,0,,2024-03-02\n"
        "lost,2024-02-29,400,200,written_off,2024-02-01\n"
    )
    assert listed(tape, "loan_id", "as_of", "principal", "status") == [
        ("a", JANUARY, 100, None),
        ("a", FEBRUARY, 0, "repaid"),
        ("gone", JANUARY, 200, None),
        ("gone", FEBRUARY, 0, "repaid"),
        ("later", FEBRUARY, 300, None),
        ("lost", FEBRUARY, 400, "written_off"),
    ]


def test_a_date_of_maturity_or_of_a_payment_is_no_payoff(read):
    text = (
        "loan_id,as_of,principal,days_past_due,status,repaid_on\n"
        "matured,2024-03-31,100,60,,2024-01-31\n"
        "paying,2024-03-31,100,0,open,2024-03-05\n"
        "closing,2024-03-31,100,0,,2024-03-05\n"
    )
    problems = read(text, columns={"repaid_on": "repaid_on"}).problems
    assert list(problems) == [2, 3]
    assert "still owed" in problems[2]["cause"]
    as_attribute = read(text, attributes=["repaid_on"])
    assert (as_attribute["status"], as_attribute.problems) == ([None, "open", None], {})


@pytest.mark.parametrize("value", ["2024-03-05", "time"])
def test_a_column_that_is_only_called_repaid_on_closes_no_loan(read, value):
    header = "loan_id,as_of,principal,days_past_due,repaid_on"
    tape = read(f"{header}\na,2024-03-31,90,0,{value}\n")
    assert (tape["status"], tape.problems) == ([None], {})
    assert tape.reading.attributes == ("repaid_on",)
    assert "closes no loan" in tape.reading.notes[-1]


def test_a_date_of_payoff_in_outcomes(read):
    loans = read(
        "loan_id,originated_on,original_principal,status,last_paid_on,repaid_on\n"
        "a,2024-01-05,100,repaid,,2024-03-31\n"
        "b,2024-01-05,100,open,2024-01-31,2024-02-29\n"
        "c,2024-01-05,100,open,2024-01-31,\n",
        "outcomes",
        columns={"repaid_on": "repaid_on"},
    )
    assert listed(loans, "loan_id", "status", "closed_on") == [
        ("a", "repaid", MARCH),
        ("b", "repaid", FEBRUARY),
        ("c", "open", None),
    ]


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("9", "10"),
        ("", "0"),
        ("1.25", "1.5"),
        ("v9", "v10"),
        ("0001-24-000009", "0001-24-000010"),
        ("28/02/2024", "01/03/2024"),
        ("2/28/2024 11:30 AM", "2/28/2024 1:05 PM"),
        ("2024-03-01 09:00:00", "2024-03-01 09:00:01"),
        ("2024-03-01T10:00:00+02:00", "2024-03-01T09:00:00Z"),
    ],
)
def test_the_later_filing_counts(read, earlier, later):
    tape = read(
        "loan_id,as_of,days_past_due,Filed\n"
        f"a,2024-01-31,30,{later}\na,2024-01-31,oops,{earlier}\n"
        f"b,2024-01-31,0,{earlier}\n",
        latest_by="filed",
    )
    assert listed(tape, "loan_id", "days_past_due") == [("a", 30), ("b", 0)]
    assert (tape.reading.skipped_lines, tape.reading.attributes) == (1, ())


def test_words_are_put_in_order_by_the_user(read):
    text = "loan_id,as_of,days_past_due,form\na,2024-01,9,amended\na,2024-01,0,first\n"
    with pytest.raises(DataError, match="needs dates or numbers"):
        read(text, latest_by="form")
    filing = {"column": "form", "values": {"first": 1, "amended": 2}}
    tape = read(text, latest_by="filing", columns={"filing": filing})
    assert tape["days_past_due"] == [9]


def test_the_later_filing_counts_whichever_file_comes_last(book):
    def file(name, filed, principal):
        header = "loan_id,originated_on,original_principal,as_of,days_past_due"
        row = f"a,2024-01-05,900,2024-01-31,0,{principal},{filed}"
        return book.write(f"tape_{name}.csv", f"{header},principal,filed\n{row}")

    owed = "select sum(principal) from core.latest_snapshots"
    book.source("tape", "snapshots", path="tape_*.csv", latest_by="filed")
    file("a", 3, 300)
    assert file("b", 2, 200).build().value(owed) == 300
    assert file("c", 1, 100).build().value(owed) == 300
