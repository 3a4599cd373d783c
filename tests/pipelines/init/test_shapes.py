"""Shapes that init recognises. Each draft is then read as it was written."""

import pyarrow as pa
import pyarrow.parquet
import pytest

from vintagelab.pipelines.config.sources import Source
from vintagelab.pipelines.load.kinds import KINDS
from vintagelab.pipelines.readers.reader import read_file
from vintagelab.warehouse.database import in_memory


@pytest.fixture
def read_draft(book):
    def read_draft(config, columns):
        source = Source(**config["source"][0])
        with in_memory() as database:
            path, kind = book.folder / source.path[0], KINDS[source.kind]
            read_file(database, path, label="", kind=kind, options=source, into="t")
            assert database.value("select count(_problem) from t") == 0
            return database.execute(f"select {columns} from t order by all").fetchall()

    return read_draft


def test_dated_months_side_by_side(init, read_draft):
    rows = """
        Loan No,Disbursed,Loan Amount,Balance Jan-24,DPD_202401,Balance Feb-24,DPD_202402
        a,2024-01-05,100,100,0,90,0
        b,2024-01-06,200,200,0,200,30"""  # noqa: E501
    found = read_draft(
        init({"book.csv": rows}), "month(as_of), principal, days_past_due"
    )
    assert found == [(1, 100, 0), (1, 200, 0), (2, 90, 0), (2, 200, 30)]


def test_numbered_months_are_a_question(init):
    rows = (
        "id,late_m0,late_m1,late_m2,dpd_30,dpd_60,dpd_90\n1,0,0,0,0,0,0\n2,0,1,2,1,1,0"
    )
    [source] = init({"cards.csv": rows})["source"]
    assert source["side_by_side"] == {"late": "late_m*", "as_of": "TODO"}


@pytest.mark.parametrize(
    "others",
    [[f"score_{n}" for n in range(1, 9)], ["income_2022_12", "income_2023_12"]],
)
def test_numbered_columns_of_a_plain_file_are_no_months(init, others):
    loan = {"loan_id": "a", "originated_on": "2024-01-05", "original_principal": 100}
    [source] = init({"loans.csv": [loan | dict.fromkeys(others, 1)]})["source"]
    assert (source["kind"], source.get("side_by_side")) == ("loans", None)


@pytest.mark.parametrize(
    ("rows", "ages"),
    [
        ("MOB,2024-01,2024-02\nweight,500,600\n1,0.01,0.02\n2,0.03,", [1, 1, 2]),
        ("Months on book,2024-01,2024-02,2024-03\n1,1%,2%,\n2,3%,,", [1, 1, 2]),
        (",2020,2021\nYear 1,0.01,0.02\nYear 2,0.03,", [12, 12, 24]),
        ("Origination Year,Year 1,Year 2\n2020,0.01,0.03\n2021,0.02,", [12, 12, 24]),
    ],
)
def test_turned_and_yearly_triangles(init, read_draft, rows, ages):
    found = read_draft(init({"losses.csv": rows}), "value, age")
    assert found == list(zip([0.01, 0.02, 0.03], ages, strict=True))


def test_a_date_of_payoff_and_a_later_filing(init, read_draft):
    rows = """
        loan_id,as_of,principal,days_past_due,Payoff Date,filing_date
        a,2024-01-31,2000,0,,2024-02-05
        a,2024-01-31,200,0,,2024-03-05
        a,2024-02-29,0,0,2024-02-10,2024-03-05"""
    found = read_draft(init({"tape.csv": rows}), "principal, status")
    assert found == [(0, "repaid"), (200, None)]


def test_a_folder_of_parts_is_one_file(init, book, read_draft):
    loans = pa.table({"loan_id": ["a", "b"], "days_past_due": [0, 30]})
    for day in ("2024-01-31", "2024-02-29"):
        (folder := book.folder / "tape" / f"as_of={day}").mkdir(parents=True)
        pyarrow.parquet.write_table(loans, folder / "part-0.parquet")
    assert read_draft(init({}), "count(*), count(distinct as_of)") == [(4, 2)]


def test_a_preset_is_known_with_marks_for_empty(init):
    cells = {2: "100000000001", 3: "112011", 4: "R"}
    row = "|".join(cells.get(place, "\\N") for place in range(1, 109))
    assert init({"export.txt": row})["source"][0]["preset"] == "fannie"
