from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from vintagelab.pipelines.errors import DataError


@pytest.fixture
def parquet(tmp_path):
    def parquet(**columns):
        path = tmp_path / "lender=it's" / "tape[1].parquet"
        path.parent.mkdir(exist_ok=True)
        pq.write_table(pa.table(columns), path)
        return path

    return parquet


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            sheet["A4"].number_format = "000"
        book.save(tmp_path / "tape.xlsx")
        return tmp_path / "tape.xlsx"

    return workbook


def test_parquet_types_are_converted(read, parquet):
    tape = read(
        parquet(
            loan_id=[7.0, 123456789012.0, 2.0**60, 9.0],
            as_of=[202401] * 4,
            days_past_due=[0.0, 30.0, 0.0, 0.0],
            status=pa.array([" Open\n"] * 4).dictionary_encode(),
            principal=pa.array([1234.56, None, 1, float("nan")], pa.float32()),
            term=[36.0, None, 1.5, 1],
        )
    )
    assert tape["loan_id"][:2] == ["7", "123456789012"]
    assert (tape["as_of"][0], tape["status"][0]) == (date(2024, 1, 31), "open")
    assert tape["principal"][:2] == [Decimal("1234.56"), None]
    assert [row["term"] for row in tape["attributes"]] == ["36", None, "1.5", "1"]
    assert {line: p["column"] for line, p in tape.problems.items()} == {
        3: "loan_id",
        4: "principal",
    }
    assert "lender" not in tape.reading.fields


@pytest.mark.parametrize(
    ("zone", "day"), [("Europe/Warsaw", 1), ("+01:00", 1), ("-03:30", 31)]
)
def test_a_timestamp_keeps_the_day_of_its_own_zone(read, parquet, zone, day):
    moment = pa.array([datetime(2024, 1, 31, 23, tzinfo=UTC)], pa.timestamp("us", zone))
    tape = read(parquet(loan_id=[1], as_of=moment, days_past_due=[0]))
    assert tape["as_of"][0].day == day


def test_a_parquet_table_keeps_its_types(read, parquet):
    table = read(
        parquet(file_row_number=pa.array([100], pa.int8()), b=["1"], c=[[1]]),
        "table",
        columns={"d": {"sql": "file_row_number * file_row_number + b"}},
    )
    assert table.rows == [(1, 100, "1", [1], 10_001, None)]
    assert table.types["file_row_number"] == "TINYINT"


def test_a_repeated_parquet_column(read, parquet):
    with pytest.raises(DataError, match="more than once"):
        read(parquet(a=[1], A=[2]), "table")


def test_a_sheet(read, workbook):
    rows = [
        ["Loan book"],
        [],
        ["Loan ID", "As of", "Days past due", "Principal", "Note"],
        [7, datetime(2024, 1, 31), 0, 1.234],
        ["12-01-03", "2024-02-29", 30, 1500, "x"],
        ["C", date(2024, 1, 31), 0, "#DIV/0!"],
        ["Total", None, None, 1501.234],
    ]
    tape = read(workbook(Notes=[["Made by", "Risk"]], Tape=rows))
    assert "Only the sheet 'Tape' was read." in tape.reading.notes
    assert (tape["_line"], tape.reading.skipped_lines) == ([4, 5, 6], 3)
    assert tape["loan_id"] == ["007", "12-01-03", "C"]
    assert tape["as_of"][:2] == [date(2024, 1, 31), date(2024, 2, 29)]
    assert tape["principal"][:2] == [Decimal("1.234"), 1500]
    assert {line: p["value"] for line, p in tape.problems.items()} == {6: "#DIV/0!"}


def test_one_of_several_sheets_must_be_named(read, workbook):
    path = workbook(Jan=[["a"], [1]], Feb=[["a"], [2]])
    with pytest.raises(DataError, match=r"'Jan', 'Feb'\. Set `sheet`"):
        read(path, "table")
    assert read(path, "table", sheet="feb")["a"] == [2]


def test_a_cut_off_workbook(read, workbook):
    with pytest.raises(DataError, match="cut off"):
        read(workbook(Jan=[["a"], [1]]).read_bytes()[:-100], "table")


def test_a_formula_with_no_value_is_not_an_empty_cell(read, workbook):
    with pytest.raises(DataError, match="cell B2 has never been calculated"):
        read(workbook(Jan=[["a", "b"], [1, "=A2*2"]]), "table")
