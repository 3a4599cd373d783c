"""What init settles, and what it asks. Every file here is synthetic."""

import zipfile
from datetime import date

import openpyxl
import polars as pl
import pytest

from vintagelab.pipelines import refresh
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.init.words.vocabulary import day_range, meaning_of

USUAL = {
    "loan_id": ["A", "A", "B", "B"],
    "as_of": ["2024-01-31", "2024-02-29"] * 2,
    "days_past_due": [0, 0, 0, 30],
    "principal": [900, 800, 500, 400],
    "originated_on": ["2024-01-15"] * 4,
    "original_principal": [900, 900, 500, 500],
}


def tape(*without, **more):
    columns = {k: v for k, v in USUAL.items() if k not in without} | more
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def questions(node, place=""):
    if isinstance(node, dict):
        return [q for key, item in node.items() for q in questions(item, key)]
    if isinstance(node, list):
        return [q for item in node for q in questions(item, place)]
    return [place] * (node == "TODO")


def test_canonical_columns_need_no_mapping(init, book):
    config = init({"t.csv": tape()})
    assert config["source"] == [{"name": "tape", "kind": "snapshots", "path": "t.csv"}]
    assert read_config(book.config).policy.frequency == "month"


@pytest.mark.parametrize(
    ("rows", "asked"),
    [
        (tape(as_of=["01/01/2024", "02/01/2024"] * 2), ["date_format"]),
        (tape(principal=["1,234", "1,100", "2,345", "2,200"]), ["decimal"]),
        (tape(status=["Active", "Active", "Active", "Closed"]), ["Closed"]),
        (tape(status=["V", "V", "V", "open"]), ["V"]),
        (tape("days_past_due", status=["Active"] * 3 + ["Late"]), ["Late"]),
        (tape("days_past_due", bucket=["0", "1-30", "0", "31-120"]), ["31-120"]),
        (tape("days_past_due", bucket=[0, 1, 0, 2]), ["1", "2"]),
        (tape("days_past_due", months_in_arrears=[0, 1, 0, 2]), ["days_past_due"]),
        (tape("principal", XK7=[9, 8, 5, 4]), ["principal"]),
        (tape("principal", Capital=[9, 8, 5, 4], Saldo=[9, 8, 6, 5]), ["principal"]),
        (tape(principal=["1,234", "1,100", "2,345", "2,20"]), ["decimal"]),
        (tape(XK=["ACT", "ACT", "ACT", "CLS"]), ["status"]),
        (tape(principal=[-9, -8, -5, -4]), ["principal"]),
        (tape(write_off_flag=[0, 0, 0, 1]), ["status", "lost_principal"]),
        (tape(rate=[2.5] * 4), ["interest_rate"]),
        (tape(currency=["EUR"] * 2 + ["PLN"] * 2), ["principal", "original_principal"]),
        (tape("originated_on"), ["missing_origination"]),
        (tape("original_principal"), ["missing_origination"]),
        (tape("originated_on", approved=["2023-12-20"] * 4), ["originated_on"]),
        (tape("as_of", step=[1, 2, 1, 2], principal=[9, 8, 5, 4]), ["as_of"]),
        ("A,2024-01-31,0\nA,2024-02-29,0", ["kind", "header"]),
        ("Vertrag,Stichtag,Rest\nA,2024-01-31,9\nA,2024-02-29,8", ["kind"]),
        (
            "Loan,Paid on,Amount,Type\nA,2024-01-31,9,cash\nA,2024-02-01,9,fee",
            ["amount"],
        ),
        # None of these is in doubt.
        (tape(balance=[950, 850, 550, 450]), []),
        (tape(collector=["ann", "bob"] * 2, queue=["early", "soft"] * 2), []),
        (tape(marital_status=["S", "S", "M", "M"], state=["TX"] * 4), []),
        (tape(max_dpd=[0, 0, 0, 30], interest_balance=[1, 2, 3, 4]), []),
    ],
)
def test_what_is_asked(init, rows, asked):
    assert sorted(questions(init({"t.csv": rows}))) == sorted(asked)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (
            tape("original_principal", principal=[9, 9, 5, 5], Balance=[9, 8, 5, 4]),
            {"principal": "Balance", "original_principal": "principal"},
        ),
        (
            tape("principal", balance_cents=[900, 800, 500, 400]),
            {"principal": {"sql": '"balance_cents" / 100'}},
        ),
        (tape(rate=["7.5%"] * 4), {"interest_rate": "rate"}),
        (tape(PD=[0.4, 0.4, 2.5, 2.5]), {"predicted_pd": {"sql": '"PD" / 100'}}),
        (
            tape("days_past_due", Tramo=["Al día", "1-30", "61 a 90 días", "90+"]),
            {
                "days_past_due": {
                    "column": "Tramo",
                    "values": {"Al día": 0, "1-30": 16, "61 a 90 días": 76, "90+": 105},
                }
            },
        ),
        (
            tape(**{'a "b"\n#': ["Live", "Sold", "Live", "Paid off"]}),
            {
                "status": {
                    "column": 'a "b"\n#',
                    "values": {"Live": "open", "Sold": "sold", "Paid off": "repaid"},
                }
            },
        ),
    ],
)
def test_what_is_settled(init, rows, columns):
    assert init({"t.csv": rows})["source"][0]["columns"] == columns


def test_one_month_settles_the_dates_of_another(init):
    rows = tape(as_of=["01/02/2024", "15/03/2024"] * 2)
    config = init({"t_feb2024.csv": rows[::2], "t_mar2024.csv": rows[1::2]})
    (source,) = config["source"]
    assert (source["path"], source["date_format"]) == ("t_*.csv", "%d/%m/%Y")


def test_a_quarterly_tape_dated_by_its_names(init, book):
    rows = tape("as_of")
    config = init({"t_2024_03.csv": rows[::2], "t_2024_06.csv": rows[1::2]})
    assert config["policy"]["frequency"] == "quarter"
    refresh(book.started().config, only="marts")
    assert book.rows(
        "select as_of, age, outstanding_amount from marts.risk_profile order by 1"
    ) == [(date(2024, 3, 31), 0, 900 + 500), (date(2024, 6, 30), 1, 800 + 400)]


def test_the_day_a_file_was_drawn_is_not_taken_for_its_date(init):
    assert questions(init({"t_20240205.csv": tape("as_of")[::2]})) == ["as_of"]


def test_a_glob_takes_in_no_other_file(init):
    rows = tape()
    files = {"t_1.csv": rows[::2], "t_2.csv": rows[1::2], "t_notes.csv": "a,b\nx,y"}
    paths = [source["path"] for source in init(files)["source"]]
    assert paths == ["t_[0-9]*.csv", "t_notes.csv"]


OUTCOMES = """Loan,Issue Date,Loan Amount,Term,Status,Last Payment Date
    A,2024-01-15,900,36 months,Fully Paid,2024-09-15
    B,2024-02-15,500,60 months,Charged Off,"""
KINDS = {
    "outcomes": OUTCOMES,
    "loans": "Contrato,Fecha de alta,Importe\nA,2024-01-15,900\nB,2024-02-15,500",
    "schedule": """Nr umowy,Termin płatności,Rata kapitałowa,Rata odsetkowa
        A,2024-02-15,450,9\nA,2024-03-15,450,4""",
    "payments": "Contrato,Data do pagamento,Valor pago\nA,2024-02-15,459",
    "triangle": "Cosecha,0,1,2\n2024-01,0,0.01,0.02\n2024-02,0,0.02,",
    "macro": "observation_date,UNRATE\n2024-01-01,3.7\n2024-02-01,3.9",
    "table": "branch,manager\nNorth,x\nSouth,y",
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind(init, book, kind):
    config = init({"file.csv": KINDS[kind]})
    assert (config["source"][0]["kind"], questions(config)) == (kind, [])
    read_config(book.config)


def test_an_extract_gives_its_date_and_terms_in_years(init):
    (source,) = init(
        {
            "o.csv": """Loan,Report date,Issued,Amount,Term (years),Status,Last paid
                A,2024-05-31,2023-01-02,100,3,Active,2024-01-03"""
        }
    )["source"]
    assert source["extract_date"] == date(2024, 5, 31)
    assert source["columns"]["term_months"] == {"sql": '"Term (years)" * 12'}


def test_beside_a_tape_a_list_of_loans_is_no_second_history(init):
    config = init({"a.csv": OUTCOMES, "t.csv": tape("originated_on")})
    assert [source["kind"] for source in config["source"]] == ["loans", "snapshots"]
    assert questions(config) == []


def test_sheets_members_and_parquet(init, book):
    workbook = openpyxl.Workbook()
    for title, rows in {
        "Tape": tape(),
        "Loans": tape("as_of", "days_past_due", "principal")[::2],
    }.items():
        sheet = workbook.create_sheet(title)
        for cells in [rows[0], *(row.values() for row in rows)]:
            sheet.append(list(cells))
    workbook.save(book.folder / "a.xlsx")
    with zipfile.ZipFile(book.folder / "b.zip", "w") as archive:
        archive.writestr("orig.txt", "700|202003|" + "|" * 17 + "F20Q10000001|P\n")
        archive.writestr("time.txt", "F20Q10000001|202003|5000.00|0" + "|" * 28 + "\n")
    typed = pl.DataFrame(tape(rate=[7.125] * 4)).with_columns(
        pl.col("as_of").str.to_date()
    )
    typed.write_parquet(book.folder / "c.parquet")
    *parts, parquet = init({})["source"]
    assert [
        (s.get("sheet") or s["member"], s.get("kind") or s["preset"]) for s in parts
    ] == [
        ("Tape", "snapshots"),
        ("Loans", "loans"),
        ("orig.txt", "freddie_origination"),
        ("time.txt", "freddie_performance"),
    ]
    assert parquet["columns"] == {"interest_rate": {"sql": '"rate" / 100'}}


def test_words_that_only_look_familiar():
    assert [meaning_of(w) for w in ("Inactive", "Unpaid", "Niespłacony")] == [None] * 3
    assert [day_range(w) for w in ("1-3", "30-60 months", "2024-01")] == [None] * 3
