"""Frames and database tables. Every loan here is synthetic."""

import traceback
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from math import inf, isnan

import duckdb
import pandas as pd
import polars as pl
import pytest
from typer.testing import CliRunner

from support.services.postgres import postgres  # noqa: F401
from vintagelab.pipelines import ConfigError, DataError
from vintagelab.pipelines.cli import app
from vintagelab.pipelines.readers.files.databases import read_database, save_table

TAPE = pl.DataFrame(
    {
        "loan_id": ["007", "8", "007", "8"],
        "as_of": [date(2024, 1, 31)] * 2 + [date(2024, 2, 29)] * 2,
        "days_past_due": [0, 0, 0, 100],
        "principal": [1000.0, 3000.0, 900.0, 2700.0],
        "originated_on": [date(2024, 1, 5)] * 4,
        "original_principal": [1000, 3000] * 2,
    }
)
NPL = "select npl_ratio from marts.risk_profile order by age"
BY_HAND = [0, 2700 / (900 + 2700)]


def without_path(book, name, kind, **settings):
    return book.add("source", name=name, kind=kind, **settings)


def load(book, **frames):
    return book.refresh(frames=frames, only="marts")


def cli(book, *arguments):
    return CliRunner().invoke(app, [*arguments, "--config", str(book.save())])


def told(error):
    return "".join(traceback.format_exception(error))


def test_a_frame_is_read_once_and_then_stands(book):
    without_path(book, "tape", "snapshots")
    unfed = cli(book, "refresh")
    assert (unfed.exit_code, book.warehouse.exists()) == (2, False)
    assert 'frames={"tape": frame}' in unfed.stderr

    assert load(book, tape=TAPE).loaded == ("frame tape",)
    assert book.column(NPL) == BY_HAND
    for same in (
        TAPE.lazy(),
        TAPE.reverse(),
        TAPE.to_arrow(),
        pl.concat(TAPE.iter_slices(1)),
    ):
        assert not load(book, tape=same).built
    assert cli(book, "refresh", "--only", "marts").stdout.startswith("Nothing new")
    status = cli(book, "status").stdout
    assert "up to date" in status
    assert "Given from Python" in status

    # Only February, with the two balances exchanged.
    load(book, tape=TAPE[2:].with_columns(pl.col("principal").reverse()))
    assert book.column(NPL) == [0, 900 / (900 + 2700)]

    book.sections["source"][0]["attributes"] = []
    assert "would read frame tape" in cli(book, "status").stdout
    assert cli(book, "refresh").exit_code == 2


def test_pandas_has_its_own_ways(book):
    frame = TAPE.to_pandas().assign(
        loan_id=["007", 8, "007", 8],
        as_of=pd.PeriodIndex(["2024-01"] * 2 + ["2024-02"] * 2, freq="M"),
        product=pd.Categorical(["car", "home"] * 2),
        arrears=float("nan"),
        empty=None,
    )
    load(without_path(book, "tape", "snapshots"), tape=frame.set_index("loan_id"))
    assert book.column(NPL) == BY_HAND
    assert book.rows(
        "select loan_id, attributes['product'] from core.originations order by 1"
    ) == [("007", "car"), ("8", "home")]


@pytest.mark.parametrize(
    ("frames", "error", "message"),
    [
        ({"tap": TAPE}, ConfigError, 'Did you mean "tape"'),
        ({"tape": "tape.csv"}, ConfigError, "Arrow frame, not a str"),
        ({"tape": TAPE.clear()}, DataError, "frame tape: .* no rows"),
        ({"tape": pd.DataFrame()}, DataError, "no columns"),
        (
            {"tape": TAPE.with_columns(principal=-pl.col("principal"))},
            DataError,
            'frame tape, line 1, column "principal"',
        ),
    ],
)
def test_a_wrong_frame_is_refused(book, frames, error, message):
    with pytest.raises(error, match=message):
        load(without_path(book, "tape", "snapshots"), **frames)


@pytest.mark.long
def test_a_duckdb_table(book):
    url = "duckdb://core banking.duckdb"
    without_path(book, "tape", "snapshots", url=url, table="risk.Tape")
    with pytest.raises(DataError, match="there is no database at"):
        load(book)
    TAPE.write_parquet(book.folder / "rows")
    with duckdb.connect(book.folder / "core banking.duckdb") as other:
        other.execute("create schema risk")
        other.read_parquet(str(book.folder / "rows")).create("risk.Tape")
    assert load(book).loaded == ("table risk.Tape",)
    assert book.column(NPL) == BY_HAND
    assert not load(book).built
    book.sections["source"][0]["table"] = "nowhere"
    with pytest.raises(DataError, match=r'Source "tape": .*nowhere'):
        load(book)


def test_a_postgres_table_and_its_password(book, postgres, monkeypatch):  # noqa: F811
    postgres.execute("""
        create schema origins;
        create table origins.tape as
        select
            md5(id)::uuid as loan_id, as_of::timestamptz, days_past_due,
            balance::numeric / 3 as principal, date '2024-01-05' as originated_on,
            3000::numeric(12, 2) as original_principal, '{}'::jsonb as extra
        from (values
            ('A', '2024-01-31Z', 0, 3000), ('B', '2024-01-31Z', 0, 9000),
            ('A', '2024-02-29Z', 0, 2700), ('B', '2024-02-29Z', 100, 8100)
        ) as given (id, as_of, days_past_due, balance)""")
    place = {"url": postgres.url, "table": "origins.tape", "password_env": "CORE_KEY"}
    without_path(book, "tape", "snapshots", **place)
    with pytest.raises(ConfigError, match="is not set"):
        load(book)
    monkeypatch.setenv("CORE_KEY", wrong := postgres.password[:8])
    with pytest.raises(DataError, match="authentication failed") as refusal:
        load(book)
    assert wrong not in told(refusal.value)

    monkeypatch.setenv("CORE_KEY", postgres.password)
    load(book)
    assert book.column(NPL) == BY_HAND
    assert "those of UTC" in book.value("select notes from meta.loads")
    # An update moves a row to the end of the table.
    postgres.execute("update origins.tape set extra = '{}' where principal = 1000")
    assert not load(book).built
    postgres.execute("update origins.tape set days_past_due = 0")
    load(book)
    assert book.column(NPL) == [0, 0]
    stored = [book.rows(f"from meta.{table}") for table in ("loads", "runs")]
    assert wrong not in str(stored)
    assert wrong.encode() not in book.warehouse.read_bytes()

    # Some drivers repeat what they were given.
    def repeat(_):
        raise RuntimeError(f"given {postgres.password}")

    with pytest.raises(DataError, match=r"given \*\*\*") as failure:
        read_database(postgres.url, "CORE_KEY", book.folder, repeat)
    assert wrong not in told(failure.value)
    assert failure.value.__context__ is None


@pytest.fixture
def copy_of(postgres, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.setenv("CORE_KEY", postgres.password)

    def copy_of(table, url=postgres.url):
        save = partial(save_table, name=table, target=tmp_path / "copy")
        notes = read_database(url, "CORE_KEY", tmp_path, save)
        return pl.read_parquet(tmp_path / "copy"), notes

    return copy_of


def test_a_url_is_decoded(postgres, copy_of):  # noqa: F811
    with postgres.connect(autocommit=True) as server:
        server.execute('create database "core banking"')
        server.execute(f"""
            create role "a+b@bank" login superuser password '{postgres.password}'""")
    url = postgres.url.replace("analyst", "a+b%40bank").removesuffix("postgres")
    rows, _ = copy_of("pg_catalog.pg_database", f"{url}core%20banking")
    assert "core banking" in rows["datname"]


def test_money_is_exact(postgres, copy_of):  # noqa: F811
    postgres.execute("create table paid as select '-1234567.89'::money as amount")
    assert copy_of("paid")[0].rows() == [(Decimal("-1234567.89"),)]


def test_an_endless_date_is_empty_and_said_to_be(postgres, copy_of):  # noqa: F811
    postgres.execute("""
        create table ends (day date not null, moment timestamp, zoned timestamptz);
        insert into ends values
            ('infinity', '-infinity', 'infinity'),
            ('2024-01-31', '2024-01-31', null)""")
    rows, notes = copy_of("ends")
    assert rows.rows() == [
        (None, None, None),
        (date(2024, 1, 31), datetime(2024, 1, 31), None),
    ]
    assert "Infinite dates in 'day', read as empty: 1." in notes


def test_a_number_that_is_not_finite_is_a_bad_row(book, postgres, copy_of):  # noqa: F811
    postgres.execute("""
        create table odd as
        select id as loan_id, date '2024-01-31' as as_of, 0 as days_past_due,
            balance::numeric(12, 2) as principal, score::numeric as unused
        from (values ('A', '10.25', 'Infinity'), ('B', 'NaN', '1'))
            as given (id, balance, score)""")
    rows, _ = copy_of("odd")
    assert rows["unused"].to_list() == [inf, 1]
    assert rows["principal"][0] == 10.25 and isnan(rows["principal"][1])
    place = {"url": postgres.url, "table": "odd", "password_env": "CORE_KEY"}
    with pytest.raises(DataError, match=r'line 2, column "principal".*not a finite'):
        load(without_path(book, "tape", "snapshots", **place))


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ({"url": "duckdb://me:sesame@core", "table": "t"}, "holds a password"),
        ({"url": "duckdb://me:x/sesame#@core", "table": "t"}, "holds a password"),
        ({"url": "duckdb://core?password=sesame", "table": "t"}, "holds a password"),
        ({"url": ["duckdb://me:sesame@core"], "table": "t"}, "holds a password"),
        ({"url": "duckdb://core", "password": "sesame"}, "password_env"),
        ({"url": "duckdb://core", "table": "t", "password_env": "sesame"}, "not set"),
        ({"path": "duckdb://me:sesame@core"}, "path is for files"),
        ({"url": "duckdb://core"}, "url needs table"),
        ({"url": "duckdb://core", "table": "t", "path": "t.csv"}, "not both"),
        ({"url": "duckbd://core", "table": "t"}, "no back end"),
    ],
)
def test_a_wrong_place_is_refused_and_no_password_repeated(book, place, message):
    with pytest.raises(ConfigError, match=message) as refusal:
        load(without_path(book, "tape", "snapshots", **place))
    assert "sesame" not in told(refusal.value)
