"""What Spark and databases write: folders of parts, instants, and NULL for empty."""

import shutil
from datetime import UTC, date, datetime

import pyarrow as pa
import pyarrow.parquet
import pytest
from pydantic import ValidationError

from vintagelab.pipelines.errors import DataError

JANUARY, FEBRUARY = date(2024, 1, 31), date(2024, 2, 29)
MIDNIGHT_IN_WARSAW = datetime(2024, 1, 31, 23, tzinfo=UTC)


def write_part(path, int96=False, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pyarrow.parquet.write_table(
        pa.table(columns),
        path,
        use_deprecated_int96_timestamps=int96,
        store_schema=not int96,
    )
    path.with_name(f".{path.name}.crc").write_bytes(b"crc")
    path.with_name("_SUCCESS").touch()
    return path


def write_loans(path, **balances):
    count = len(balances)
    fixed = {"originated_on": [date(2024, 1, 5)], "original_principal": [900]}
    return write_part(
        path,
        loan_id=list(balances),
        principal=list(balances.values()),
        days_past_due=[0] * count,
        **{name: value * count for name, value in fixed.items()},
    )


def test_a_folder_is_the_rows_of_its_parts(read, tmp_path):
    folder = tmp_path / "run=7" / "jobs" / "tape.parquet"
    write_loans(folder / "as_of=2024-01-31/area=A%2FB/part-0.parquet", a=100, b=200)
    unknown = "as_of=2024-02-29/area=__HIVE_DEFAULT_PARTITION__"
    write_loans(folder / unknown / "part-0.parquet", a=90)
    write_loans(folder / unknown / "part-1.parquet", b=-1)
    tape = read(folder)
    assert tape["as_of"] == [JANUARY, JANUARY, FEBRUARY, FEBRUARY]
    assert tape["principal"] == [100, 200, 90, -1]
    assert tape["attributes"] == [{"area": "A/B"}] * 2 + [{"area": None}] * 2
    assert list(tape.problems) == [4]
    assert read(folder / "as_of=2024-01-31")["as_of"] == [JANUARY] * 2


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("_temporary", "still being written"),
        ("_delta_log", "a Delta table"),
        ("part-1.parquet", "part-1.parquet in it is not a whole Parquet file"),
    ],
)
def test_a_folder_that_is_not_just_its_parts_is_refused(read, tmp_path, name, message):
    part = write_loans(tmp_path / "tape" / "part-0.parquet", a=100)
    part.with_name(name).write_bytes(part.read_bytes()[:-9])
    with pytest.raises(DataError, match=message):
        read(part.parent)


def test_new_parts_replace_the_old(book):
    folder = book.folder / "data" / "tape.parquet"
    month = folder / "as_of=2024-01-31"
    write_loans(month / "part-0-x.parquet", a=100, b=200)
    write_loans(month / "part-1-x.parquet", test=900)
    write_loans(book.folder / "data" / "old" / "december.parquet", z=5)
    (book.folder / "data" / "old" / "_SUCCESS").unlink()
    owed = "select sum(principal) from core.snapshots"
    assert book.source("tape", "snapshots", path="data/*").build().value(owed) == 1200
    for part in month.glob("part-*"):
        part.unlink()
    write_loans(month / "part-0-y.parquet", a=100, b=200)
    assert book.build().value(owed) == 300
    shutil.move(month / "part-0-y.parquet", month / "part-0-z.parquet")
    assert (
        book.build().column("select file from meta.loads") == ["data/tape.parquet"] * 2
    )


@pytest.mark.parametrize("saved", ["instant", "int96", "clock", "Z", "+00", ""])
def test_local_midnight_needs_a_time_zone(read, tmp_path, saved):
    moment = {
        "instant": MIDNIGHT_IN_WARSAW,
        "int96": MIDNIGHT_IN_WARSAW,
        "clock": MIDNIGHT_IN_WARSAW.replace(tzinfo=None),
    }.get(saved, f"2024-01-31 23:00:00{saved}")
    path = tmp_path / "tape.parquet"
    write_part(path, saved == "int96", loan_id=[1], as_of=[moment], days_past_due=[0])
    unset, local = read(path), read(path, time_zone="Europe/Warsaw")
    assert unset["as_of"] == [JANUARY]
    assert "Set `time_zone`" in unset.reading.notes[0]
    assert (local["as_of"], local.reading.notes) == ([date(2024, 2, 1)], ())
    assert read(path, time_zone="UTC").reading.notes == ()


def test_a_time_zone_moves_instants_and_not_clocks(read_column):
    times = ["2024-01-31 23:59:59", "2024-01-31T23:59:59Z", "2024-01-31T19:30:00-05:00"]
    days = read_column("as_of", times, time_zone="Europe/Warsaw")["as_of"]
    assert [day.day for day in days] == [31, 1, 1]
    assert read_column("as_of", [times[0], "2024-02-29T00:00:00Z"]).reading.notes == ()
    with pytest.raises(ValidationError, match="Europe/Warsaw"):
        read_column("as_of", times, time_zone="Warsaw")


def test_days_in_utc_are_a_warning(book):
    rows = """
        loan_id,originated_on,as_of,days_past_due
        a,2024-01-05,2024-01-31T23:00:00.000Z,0"""
    assert book.source("tape", "snapshots", rows).build().cases("days_in_utc") == 1


def test_null_is_empty_in_text(read):
    tape = read(
        "loan_id,as_of,days_past_due,status,lender,region,code\n"
        "a,2024-01-31,0,NULL,NULL,NA,NULL\n"
        "NULL,2024-01-31,0,open,North,\\N,W\n",
        attributes=["region"],
        columns={
            "coded": {"column": "code", "values": {"": "none", "W": "lost"}},
            "listed": {"column": "code", "values": {"NULL": "said", "W": "lost"}},
            "tested": {"sql": "if(code is null, 'none', code)"},
            "compared": {"sql": "if(code = 'NULL', 'said', code)"},
        },
    )
    assert (tape["status"], tape["lender"]) == ([None, "open"], [None, "North"])
    first, second = (list(found.values()) for found in tape["attributes"])
    assert first == ["NA", "none", "said", "none", "said"]
    assert second == [None, "lost", "lost", "W", "W"]
    assert list(tape.problems) == [3]
