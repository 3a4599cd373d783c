import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal

import duckdb
import pytest

from vintagelab.warehouse import Warehouse, WarehouseError, migrations
from vintagelab.warehouse.quoting import identifier, literal


@pytest.fixture
def path(tmp_path):
    Warehouse.open(tmp_path / "w.duckdb").close()
    return tmp_path / "w.duckdb"


def add_step(monkeypatch, tmp_path, text):
    step = tmp_path / "next.sql"
    step.write_text(text)
    monkeypatch.setattr(migrations, "STEPS", [*migrations.STEPS, [step]])
    return len(migrations.STEPS)


def test_a_writer_brings_an_older_file_up_to_date(path, tmp_path, monkeypatch):
    with Warehouse.open(path) as warehouse:
        warehouse.insert("meta.segments", [{"segment_by": "kept"}])
    latest = add_step(
        monkeypatch, tmp_path, "-- New.\ncreate table meta.extra (\n-- X.\nx int);"
    )
    with Warehouse.open(path) as warehouse:
        assert warehouse.value("select max(version) from meta.format") == latest
        assert warehouse.value("from meta.segments") == "kept"
        comment = "select comment from duckdb_columns() where table_name = 'extra'"
        assert warehouse.value(comment) == "X."


def test_a_failed_migration_changes_nothing(path, tmp_path, monkeypatch):
    latest = add_step(monkeypatch, tmp_path, "drop table meta.loads; select oops;")
    with pytest.raises(WarehouseError, match="so it is unchanged"):
        Warehouse.open(path)
    with Warehouse.open(path, read_only=True) as warehouse:
        assert warehouse.value("select max(version) from meta.format") == latest - 1
        assert "load_id" in warehouse.columns("meta.loads")


@pytest.mark.parametrize("read_only", [True, False])
def test_a_newer_format_is_refused(path, read_only):
    with Warehouse.open(path) as warehouse:
        warehouse.execute("insert into meta.format values (99)")
    with pytest.raises(WarehouseError, match=r"format 99.*Upgrade vintagelab"):
        Warehouse.open(path, read_only=read_only)


def test_someone_elses_database_is_left_alone(tmp_path):
    with duckdb.connect(tmp_path / "dbt.duckdb") as other:
        other.execute("create schema marts; create table marts.lexis as select 1")
    with pytest.raises(WarehouseError, match="not a vintagelab warehouse"):
        Warehouse.open(tmp_path / "dbt.duckdb")


def test_files_that_cannot_be_warehouses(tmp_path):
    with pytest.raises(WarehouseError, match="no warehouse at"):
        Warehouse.open(tmp_path / "none.duckdb", read_only=True)
    with pytest.raises(WarehouseError, match="confuse the file with the schema"):
        Warehouse.open(tmp_path / "marts.duckdb")
    (tmp_path / "text.duckdb").write_text("not a database " * 1000)
    with pytest.raises(WarehouseError, match="Cannot open"):
        Warehouse.open(tmp_path / "text.duckdb")


def test_a_corrupt_file_is_not_said_to_be_in_use(path):
    headers = 3 * 4096
    whole = path.read_bytes()
    path.write_bytes(whole[:headers] + b"x" * (len(whole) - headers))
    with pytest.raises(WarehouseError, match=r"^Cannot open .*Corrupt"):
        Warehouse.open(path)


def test_a_second_writer_is_told_why_it_cannot_open(path):
    code = "import sys, vintagelab.warehouse as w; w.Warehouse.open(sys.argv[1])"
    with Warehouse.open(path):
        second = subprocess.run(
            [sys.executable, "-c", code, path], capture_output=True, text=True
        )
    assert "is in use: DuckDB allows one writer" in second.stderr


@pytest.mark.parametrize(
    "words",
    [
        'Could not set lock on file "w": . See also',
        'Cannot open file "w": Der Prozess ... File is already open in bi.exe (PID 7)',
        'Cannot open file "w": ... because it is being used by another process.',
    ],
)
def test_each_wording_of_a_lock_is_known(path, monkeypatch, words):
    def refuse(*_, **__):
        raise duckdb.IOException(words)

    monkeypatch.setattr(duckdb, "connect", refuse)
    with pytest.raises(WarehouseError, match="is in use"):
        Warehouse.open(path)


def test_a_frame_keeps_columns_that_share_a_name(path):
    with Warehouse.open(path, read_only=True) as warehouse:
        frame = warehouse.query('select 1 as a, 2 as "A", 3 as a')
    assert frame.rows(named=True) == [{"a": 1, "A_1": 2, "a_2": 3}]


def test_an_interrupted_transaction_keeps_nothing(path):
    with Warehouse.open(path) as warehouse:
        with pytest.raises(KeyboardInterrupt), warehouse.transaction():
            warehouse.insert("meta.segments", [{"segment_by": "half done"}])
            raise KeyboardInterrupt
        assert warehouse.rows("from meta.segments") == []


def test_a_table_is_a_lazy_ibis_expression(path):
    with Warehouse.open(path, read_only=True) as warehouse:
        versions = warehouse.table("meta.format")
        first = versions.filter(versions.version == 1)
        assert first.to_polars()["version"].to_list() == [1]
        with pytest.raises(WarehouseError, match=r"no table marts\.nothing"):
            warehouse.table("marts.nothing")


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        -7,
        0.1,
        Decimal("12.3400"),
        date(2024, 2, 29),
        datetime(2024, 2, 29, 1, 2, 3, 4),
        ["a'", "b"],
        "O'Brien \\ Łódź\n'; drop table x; --",
    ],
)
def test_a_literal_comes_back_as_it_went_in(value):
    name = 'a"; drop table x'
    result = duckdb.sql(f"select {literal(value)} as {identifier(name)}")
    assert (result.columns, result.fetchone()) == ([name], (value,))
