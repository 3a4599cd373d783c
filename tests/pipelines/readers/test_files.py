"""A file as people save it gives the rows of the clean one, or says why not."""

import csv
import gzip
import io
import random
import subprocess
import sys
import zipfile
from datetime import date
from decimal import Decimal

import pytest

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.files.text import delimited

HEADER = "loan_id,as_of,days_past_due,region,principal\n"
FIRST = "007,2024-01-31,0,São Paulo,1234.50\n"
REST = "12-01-03,2024-01-31,35,Bogotá,20.00\nB,2024-02-29,0,,7.25\n"
CLEAN = HEADER + FIRST + REST


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def test_a_clean_file_never_leaves_duckdb(read, connection, monkeypatch):
    monkeypatch.delattr(delimited, "stage_records")
    tape = read(CLEAN)
    assert tape["_line"] == [2, 3, 4]
    assert tape["loan_id"] == ["007", "12-01-03", "B"]
    assert tape["as_of"] == [date(2024, 1, 31), date(2024, 1, 31), date(2024, 2, 29)]
    assert tape["principal"] == [Decimal("1234.5"), 20, Decimal("7.25")]
    assert [row["region"] for row in tape["attributes"]] == [
        "São Paulo",
        "Bogotá",
        None,
    ]
    assert tape.types["principal"] == "DECIMAL(18,4)"
    assert tape.types["originated_on"] == "DATE"
    assert tape.reading.fields == ("loan_id", "as_of", "days_past_due", "principal")
    assert (tape.reading.rows, tape.reading.notes, tape.problems) == (3, (), {})
    assert connection.sql("show tables").fetchall() == [("incoming",)]


SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "split accents": CLEAN.replace("ã", "a\u0303").replace(" ", "\xa0"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "no last line end": CLEAN.rstrip(),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "pipes": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "padding": CLEAN.replace(",", "  ,  "),
    "padded quotes": CLEAN.replace("Bogotá", '  "Bogotá"  '),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "header spelling": "Loan ID, AS-OF,DaysPastDue,Region,PRINCIPAL\n" + FIRST + REST,
    "formula id": CLEAN.replace("007", '="007"'),
    "wrapped header": CLEAN.replace("loan_id", '"loan\nid"'),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(**{"a/tape.csv": CLEAN, "__MACOSX/._tape.csv": "x"}),
    "joined files": (HEADER + FIRST).encode("utf-8-sig")
    + (HEADER + REST).encode("utf-8-sig"),
    "ruled header": HEADER + "---,---,---,---,---\n" + FIRST + REST,
    "total": CLEAN + 'Total,,,,"1,261.75"\n',
    "subtotal": HEADER + FIRST + ",Subtotal:,,,1234.50\n" + REST,
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_same_rows_as_the_clean_file(read, content):
    assert read(content).values == read(CLEAN).values


@pytest.mark.parametrize(
    "name", ["o'brien [1]*?.csv", "lender=x.csv.gz", "a\\b{c}.csv"]
)
def test_any_file_name(read, tmp_path, name):
    (tmp_path / "o'brien 1xy.csv").write_text(HEADER + "other,2024-01-31,0,,1\n")
    assert read(CLEAN, name=name).values == read(CLEAN).values


def test_lines_around_the_data_are_counted_and_rows_keep_their_lines(read):
    tape = read(
        "Loan book\nAs of:,2024-01-31\n\n"
        + HEADER
        + 'A,2024-01-31,0,"two\nlines",1\n,,,,\n'
        + HEADER
        + "B,2024-01-31,0,x,2\nTotal,,,,3\nPrinted by X\n",
        skip_lines=["Printed"],
    )
    assert tape["_line"] == [5, 9]
    assert tape.reading.skipped_lines == 7
    assert "Line breaks inside quoted values: 1." in tape.reading.notes
    assert "Skipped as total: line 10." in tape.reading.notes


def test_a_row_that_only_starts_like_a_total_is_data(read):
    tape = read(HEADER + "Total,2024-01-31,0,,5\nTotal Bank 1,202401,0,,6\n" + REST)
    assert tape["principal"][:2] == [5, 6]


@pytest.mark.parametrize(
    "row", ["A,2024-01-31,0,x,1,234.5", "A,2024-01-31,0,x,1,", "A,2024-01-31"]
)
def test_a_row_with_the_wrong_number_of_fields_is_bad(read, row):
    tape = read(HEADER + FIRST + row + "\n" + REST)
    assert (tape.reading.rows, list(tape.problems)) == (4, [3])
    assert "where the header has 5" in tape.problems[3]["cause"]


@pytest.mark.parametrize("cut", range(2, len("B,2024-02-29,0,,7.25") + 1))
def test_a_file_cut_anywhere_in_its_last_row_is_refused(read, cut):
    with pytest.raises(DataError, match="cut off inside line 4"):
        read(CLEAN[:-cut])


REFUSED = {
    "it is empty": "\n\n",
    "header but no rows": HEADER,
    "archive is cut off": gzip.compress(CLEAN.encode())[:-12],
    "cut off or corrupt": b"PAR1" + bytes(50),
    "quote opened on line 5 is never closed": CLEAN + 'C,2024-01-31,0,"Bog',
    "line 2 has a quote out of place": HEADER
    + 'A,2024-01-31,0,"x,1\nB,2024-01-31,0,"y",1\n',
    "names 'region' more than once": CLEAN.replace("principal", "Region"),
    "'Loan ID' both match": CLEAN.replace("region", "Loan ID"),
    "Did you mean 'loan_idd'.*columns are 'loan_idd', 'as_of'": CLEAN.replace(
        "_id", "_idd"
    ),
    "no column 'days_past_due' or 'status'": CLEAN.replace("days_past_due", "x"),
    "line 1 holds values": "1,2024-01-31,0\n2,2024-01-31,0\n",
    "Set `member`": zipped(a=CLEAN, b=CLEAN),
    "line 5 is not utf-8": CLEAN.encode() + b"C,2024-01-31,0,\xff,1\n",
    "zero bytes": CLEAN + "\0" * 9,
    "old or password-protected": b"\xd0\xcf\x11\xe0" + bytes(9),
    "line 5 is longer than 1,000,000 bytes": CLEAN + "x" * 1_000_001 + "\n",
    "2,001 columns": ",".join(f"c{n}" for n in range(2001)) + "\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(read, connection, cause):
    with pytest.raises(DataError, match=f"^tape.csv: .*{cause}"):
        read(REFUSED[cause])
    assert set(connection.sql("show tables").fetchall()) <= {("incoming",)}


def test_text_that_is_not_the_utf16_it_was_said_to_be(read):
    with pytest.raises(DataError, match="line 1 is not utf-16 text"):
        read("a,b\n1,2\n", "table", encoding="utf-16")


def test_a_missing_file(read, tmp_path):
    with pytest.raises(DataError, match="No such file"):
        read(tmp_path / "absent.csv")


def test_an_archive_may_only_grow_so_much(read, monkeypatch):
    monkeypatch.setattr(bounds, "EXPANDED_BYTES", 1000)
    with pytest.raises(DataError, match="more than 200 times"):
        read(gzip.compress(b"0" * 1_000_000))


def test_settings_settle_what_the_file_does_not(read):
    clean = read(CLEAN).values
    assert read(zipped(a="x", b=CLEAN), member="b").values == clean
    assert read(CLEAN.encode("mac_roman"), encoding="mac_roman").values == clean
    assert read(CLEAN.replace(",", "~"), delimiter="~").values == clean
    names = HEADER.strip().split(",")
    assert read(FIRST + REST, header=names)["_line"] == [1, 2, 3]
    assert (
        read("a,b,c,d,e\n" + FIRST + REST, header=names, header_line=1).values == clean
    )


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("Peña", "cp1252"),
        ("Liège", "cp1252"),
        ("5 €", "cp1252"),
        ("Śląsk", "cp1250"),
        ("Łódź", "cp1250"),
        ("Kapitał spłacony", "cp1250"),
        ("Plzeň Příbram", "cp1250"),
        ("Москва", "cp1251"),
        ("東京 ローン", "cp932"),
    ],
)
def test_the_code_page_is_detected_and_named(read, text, code_page):
    tape = read(f"{HEADER}A,2024-01-31,0,{text},1\n".encode(code_page))
    assert tape["attributes"] == [{"region": text}]
    assert code_page in tape.reading.notes[0]


@pytest.mark.parametrize("seed", range(12))
def test_any_text_survives_and_every_line_is_accounted_for(read, seed):
    chance = random.Random(seed)
    alphabet = "ab ,;|\t\"'\\é%" + "\n" * (seed % 2)
    texts = [f"x{''.join(chance.choices(alphabet, k=6))}x" for _ in range(30)]
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=chance.choice(",;|\t"), lineterminator="\n")
    writer.writerow(["loan_id", "as_of", "days_past_due"])
    lines, blanks = [], 0
    for text in texts:
        if seed % 3 == 0 and chance.random() < 0.2:
            blanks += buffer.write("\n")
        lines.append(buffer.getvalue().count("\n") + 1)
        writer.writerow([text, "2024-01-31", 0])
    tape = read(buffer.getvalue())
    assert (tape["loan_id"], tape["_line"]) == (texts, lines)
    assert tape.reading.skipped_lines == blanks


def test_options_and_presets_import_nothing_heavy():
    code = (
        "import sys, vintagelab.pipelines.readers.columns.presets as presets;"
        "assert presets.preset_kind('lendingclub') == 'outcomes';"
        "assert not {'sqlglot', 'duckdb'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
