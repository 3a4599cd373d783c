from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from zipfile import ZipFile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.files.frames import save_frame

HEADER = ["loan_id", "as_of", "days_past_due"]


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
    def workbook(epoch=WINDOWS_EPOCH, **sheets):
        book = openpyxl.Workbook()
        book.epoch = epoch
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


def test_parquet_as_hive_and_oracle_write_it(read, parquet):
    tape = read(
        parquet(
            loan_id=["Ñ1".encode(), b"\xff"],
            as_of=pa.array([20240131] * 2, pa.decimal128(38, 10)),
            days_past_due=[0, 0],
            principal=pa.array([5.55e-17, -7.1e-15], pa.float32()),
        )
    )
    assert tape.problems == {}
    assert tape["loan_id"] == ["Ñ1", r"\xFF"]
    assert tape["as_of"] == [date(2024, 1, 31)] * 2
    assert tape["principal"] == [0, 0]


@pytest.mark.parametrize("unit", ["s", "ns"])
def test_a_frame_may_give_days_as_a_duration(read, tmp_path, unit):
    late = pa.array([timedelta(days=1), timedelta(days=397)], pa.duration(unit))
    frame = pa.table([["A", "B"], ["2024-01-31"] * 2, late], names=HEADER)
    save_frame(frame, tmp_path / "frame")
    assert read(tmp_path / "frame")["days_past_due"] == [1, 397]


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


# The two date systems differ by four years and a day: 4 * 365 + 1 + 1 = 1,462 days.
@pytest.mark.parametrize(
    ("epoch", "serial"), [(WINDOWS_EPOCH, 40729), (MAC_EPOCH, 39267)]
)
def test_serial_dates_count_from_the_workbooks_own_start(read, workbook, epoch, serial):
    rows = [HEADER, ["A", date(2011, 7, 5), 0], ["B", serial, 0]]
    assert read(workbook(epoch, Tape=rows))["as_of"] == [date(2011, 7, 5)] * 2


def test_ids_in_a_sheet(read, workbook):
    ids = ["A_x000D_\n", 999999999999990, 4111111111111110, 1234567890123450000]
    tape = read(workbook(Tape=[HEADER, *([i, "2024-01-31", 0] for i in ids)]))
    assert tape["loan_id"][:2] == ["A", "999999999999990"]
    assert list(tape.problems) == [4, 5]
    assert all("lost its last digits" in p["cause"] for p in tape.problems.values())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("workbook.xml", "workbook.bin", "a binary Excel workbook"),
        ("xl/workbook.xml", "META-INF/manifest.xml", "an OpenDocument file"),
        (
            "schemas.openxmlformats.org/spreadsheetml/2006",
            "purl.oclc.org/ooxml/spreadsheetml",
            "Strict",
        ),
    ],
)
def test_other_kinds_of_workbook_are_named(read, workbook, tmp_path, old, new, cause):
    other = tmp_path / "other"
    with ZipFile(workbook(Tape=[HEADER])) as parts, ZipFile(other, "w") as copy:
        for name in parts.namelist():
            text = parts.read(name).decode().replace(old, new)
            text = text.replace(
                "schemas.openxmlformats.org/officeDocument/2006",
                "purl.oclc.org/ooxml/officeDocument",
            )
            copy.writestr(name.replace(old, new), text)
    with pytest.raises(DataError, match=cause):
        read(other)


def test_a_formula_matters_only_in_a_column_that_is_needed(read, workbook):
    row = ['="007 ""a"""', "2024-01-31", 0, "=C2*2", "north"]
    path = workbook(Tape=[[*HEADER, "twice", "region"], row])
    tape = read(path)
    assert tape["loan_id"] == ['007 "a"']
    assert tape["attributes"] == [{"region": "north"}]
    assert tape.reading.notes[1:] == ("Left out 'twice': formulas never calculated.",)
    assert read(path, attributes=["region"]).reading.notes[1:] == ()
    for needed in ({"attributes": ["twice"]}, {"columns": {"principal": "twice"}}):
        with pytest.raises(DataError, match="cell D2 has never been calculated"):
            read(path, **needed)


def test_a_triangles_column_of_averages_may_be_formulas(read, workbook):
    header = ["vintage", "M1", "M2", "Average"]
    path = workbook(T=[header, ["2024-01", 0.1, 0.3, "=AVERAGE(B2:C2)"]])
    assert read(path, "triangle")["value"] == [0.1, 0.3]
    with pytest.raises(DataError, match="cell C2"):
        read(workbook(T=[header, ["2024-01", 0.1, "=B2", 0.1]]), "triangle")
