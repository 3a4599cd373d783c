"""The quick ways through the reader give what the slow ways do."""

import gzip
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers import output
from vintagelab.pipelines.readers.files import bounds

USUAL = {
    "loan_id": "A",
    "as_of": "2024-01-31",
    "days_past_due": "30",
    "status": "open",
    "principal": "10.50",
    "predicted_pd": "0.1",
    "note": "1.50",
}
ODD = {
    "loan_id": ["", " B ", "1.2E+15", "007", "Total"],
    "as_of": ["", "2024-02-30", "31/01/2024", "1900-01-01", "2024-01-31 10:00", "NA"],
    "days_past_due": ["", "-5", "1.5", "30.0", "1e2", "9" * 12, "1_0", " 7"],
    "status": ["", "Written Off", "lost"],
    "principal": ["", "-5", "1.234", "0.125", "9" * 15, "inf", "NA", "1;2", "$5"],
    "predicted_pd": ["", "2", "10%", "nan"],
    "note": ["", "é ", ' "x"'],
}


def outcome(read, *arguments, **options):
    try:
        tape = read(*arguments, **options)
    except DataError as error:
        return str(error)
    assert tape.reading.bad_rows == len(tape.problems)
    return tape.rows


@pytest.mark.parametrize(
    ("name", "odd"), [(name, odd) for name in ODD for odd in ODD[name]]
)
def test_an_odd_value_past_the_head_of_a_text_file(read, name, odd):
    rows = [USUAL] * bounds.HEAD_LINES + [USUAL | {name: odd}, USUAL]
    text = "\n".join(map(",".join, [USUAL, *(row.values() for row in rows)])) + "\n"
    # A blank last line sends the file through Python, as text.
    assert outcome(read, text) == outcome(read, text + "\n")


def test_columns_not_in_use_still_count_as_evidence(read):
    text = "loan_id;as_of;days_past_due;interest_rate;fee;end\nA;2024-01-31;0;4.375;"
    assert read(text + "1.5;x\n", attributes=[])["interest_rate"] == [4.375]
    with pytest.raises(DataError, match="ambiguous"):
        read(text + "1,5;x\n", attributes=[])


def test_a_column_with_a_second_use_keeps_its_spelling(read):
    text = "loan_id,as_of,days_past_due,it's due,x\nA,2024-01-31,0,1.50,y\n"
    columns = {"principal": "it's due", "shown": {"sql": "\"it's due\" || 'p'"}}
    tape = read(text, columns=columns, attributes=[])
    assert (tape["principal"], tape["attributes"]) == ([1.5], [{"shown": "1.50p"}])


@pytest.mark.parametrize("seed", range(24))
def test_a_view_of_parquet_equals_a_copy(read, tmp_path, monkeypatch, seed):
    choices = {
        "loan_id": ["A", None, "", "B\r", '="1"', "1.2E+15", "e\u0301"],
        "as_of": ["2024-01-31", None, "1900-01-01"],
        "days_past_due": [0, -1, 2**40],
        "status": ["open", "Sold", "lost"],
        "principal": [1.5, -1.0, float("nan"), float("inf"), 1e15, 2e9],
        "predicted_pd": [0.1, 2.0, float("nan")],
    }
    name, odd = [(name, odd) for name in choices for odd in choices[name]][seed]
    columns = {key: [values[0]] * 4 for key, values in choices.items()}
    columns[name][random.Random(seed).randrange(4)] = odd
    path = tmp_path / "tape.parquet"
    pq.write_table(pa.table(columns), path, row_group_size=2)
    monkeypatch.setattr(output, "MANY_ROWS", 0)

    view, copy = read(path), read(gzip.compress(path.read_bytes()))
    assert (view.reading.is_in_place, copy.reading.is_in_place) == (True, False)
    assert (view.types, view.rows) == (copy.types, copy.rows)
    assert view.reading.bad_rows == len(copy.problems)
    assert set(view["loan_id"]) <= {"A", "B", "1", "1.2E+15", "é", None}


def test_a_wide_table_is_typed_a_block_of_columns_at_a_time(read):
    """Only the last column shows that a comma is the file's decimal mark."""
    cells = [("1", "2"), ("2024-01-31", "2024-02-29"), ("007", "8"), ("a", "")] * 30
    cells += [("1,5", "2,25")]
    lines = [[f"x{n}" for n in range(len(cells))], *zip(*cells, strict=True)]
    text = "".join(";".join(line) + "\n" for line in lines)
    result = read(text, "table")
    types = ["BIGINT", "DATE", "VARCHAR", "VARCHAR"] * 30 + ["DOUBLE"]
    assert list(result.types.values())[1:-1] == types
    assert (result["x116"], result["x120"]) == ([1, 2], [1.5, 2.25])
    with pytest.raises(DataError, match="'x0' is ambiguous"):
        read(text.replace("\n1;", "\n1.234;"), "table")
