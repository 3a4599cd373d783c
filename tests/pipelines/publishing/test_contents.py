"""What a copy holds: the same for every kind of target."""

import json
import math
from datetime import date, datetime, timedelta
from decimal import Decimal
from uuid import UUID

import pyarrow.parquet
import pytest

from support.publishing.copies import DUCKDB_COMMENTS, KINDS, by_column, quoted
from support.publishing.dashboards import dashboards
from vintagelab.warehouse.quoting import literal

HOSTILE = [
    *("</script><b>", "=1+1", "O'Brien", 'a"; drop table x', "Łódź"),
    *("100%s", "a,b\\", "\\.", "two\r\nlines", "NULL", " {x} "),
]


def test_the_usual_tables_arrive_with_their_rows_and_comments(built):
    assert built.targets(*KINDS).publish() == list(KINDS)
    described = by_column(built.rows(DUCKDB_COMMENTS))
    wanted = {k: v for k, v in described.items() if k[0].startswith("marts_")}
    profile = built.rows("from marts.risk_profile order by as_of")
    for kind in KINDS:
        assert wanted.items() <= built.comments(kind).items()
        assert sorted(built.read(kind, "marts.risk_profile")) == profile
        assert built.read(kind, "marts.risk_profile", "outstanding_amount") == [
            (900 + 3000,),
            (1000 + 3000,),
        ]
        tables = built.tables(kind)
        assert {"marts_breaches", "results_apc_effects", "meta_runs"} <= tables
        assert {name.split("_")[0] for name in tables} == {"marts", "results", "meta"}
        assert not tables & {"results_household_households", "meta_rejected_rows"}
        assert built.read(kind, "meta.published", "run_id") == [(1,)]
        assert len(built.read(kind, "marts.dim_date", "date")) == 366  # All of 2024.
        told = built.read(kind, "meta.dictionary", "schema_name, table_name")
        assert set(map("_".join, told)) == tables - {"meta_published"}
    assert built.stale() == {}


def test_hostile_names_values_and_comments_stay_text(book):
    book.schema = 'a"; drop schema x --%s Łódź'
    name = '../Łódź\'s "x"; *'.replace(".", "_")
    table = f"marts.{quoted(name)}"
    values = [*HOSTILE, "", None]
    columns = ", ".join(f"v as {quoted(text)}" for text in HOSTILE)
    book.run(f"""
        create table {table} as
        select i, {columns}, {literal(values)} as all_of_them
        from unnest({literal(values)}) with ordinality as _(v, i);
        comment on table {table} is {literal(HOSTILE[3])};""")
    book.run(
        ";".join(
            f"comment on column {table}.{quoted(t)} is {literal(t)}" for t in HOSTILE
        )
    )
    book.targets(*KINDS, include=f"marts.{name}").publish()
    for kind in KINDS:
        assert book.read(kind, f"marts.{name}") == [
            (i, *[value] * len(HOSTILE), values) for i, value in enumerate(values, 1)
        ]
        comments = book.comments(kind)
        for text in HOSTILE:
            assert comments[f"marts_{name}", text] == (HOSTILE[3], text)
    (file,) = (book.current / "marts").iterdir()
    inside = json.loads(pyarrow.parquet.read_metadata(file).metadata[b"vintagelab"])
    assert [column["description"] for column in inside["columns"][1:-1]] == HOSTILE
    assert book.stale() == {}


def test_values_keep_their_types_and_every_digit(book):
    money = "1234567890123456789012345678901234.5678"
    cases = {
        f"'{money}'::decimal(38, 4)": Decimal(money),
        "(select sum(x) from unnest([9007199254740992, 1]) as _(x))": 2**53 + 1,
        "0.1::double + 0.2::double": 0.1 + 0.2,
        "5e-324": 5e-324,
        "'-inf'::double": -math.inf,
        "255::utinyint": 255,
        "true": True,
        "date '2024-02-29'": date(2024, 2, 29),
        "timestamp '2024-02-29 23:59:59.000001'": datetime(2024, 2, 29, 23, 59, 59, 1),
        "interval 36 hours": timedelta(hours=36),
        "[date '2024-01-31', null]": [date(2024, 1, 31), None],
        "[1.50, 2.25]": [Decimal("1.5"), Decimal("2.25")],
        "[]::varchar[]": [],
        "null::varchar[]": None,
        "'b'::enum('a', 'b')": "b",
        r"'\x00\xFF'::blob": b"\0\xff",
        f"uuid '{UUID(int=7)}'": UUID(int=7),
    }
    columns = ", ".join(f"{sql} as c{i}" for i, sql in enumerate(cases))
    book.run(f"""
        create view marts.typed as select {columns};
        create table marts.odd as
        select 'a' || chr(0) || 'b' as nul, {{'k': [1]}} as nested,
            'nan'::double as nan""")
    book.targets(*KINDS, include=["marts.typed", "marts.odd"]).publish()
    for kind in KINDS:
        assert book.read(kind, "marts.typed") == [tuple(cases.values())]
        ((nul, nested, nan),) = book.read(kind, "marts.odd")
        assert math.isnan(nan)
        if kind == "postgres":
            assert (nul, json.loads(nested)) == ("a\ufffdb", {"k": [1]})
        else:
            assert (nul, nested) == ("a\0b", {"k": [1]})


def test_loan_level_rows_and_free_text_go_only_when_asked_for(built):
    built.run("""
        create table marts.my_watch as select 'L-77' as "Loan ID";
        create table marts.my_worst as select 77 as worst_loan_key;
        create view marts.my_homes as select 'H-77' as household_id;
        create table marts.my_counts as select 2 as loans, 1 as loan_identity_checks;
        create table inputs.my_file as select 'L-77' as contract;
        update meta.loads set notes = 'L-77 is odd';
        update meta.runs set message = 'L-77 is odd'""")
    include = ["*.my_*", "meta.r*s", "meta.loads", "history.household_*s"]
    private = {"marts_my_watch", "marts_my_worst", "marts_my_homes", "inputs_my_file"}
    private |= {"history_household_households", "meta_rejected_rows"}
    found = []
    for loan_level in (True, False):
        built.targets(*KINDS, include=include, loan_level=loan_level).publish()
        text = "L-77 is odd" if loan_level else None
        for kind in KINDS:
            found.append(built.tables(kind))
            assert built.read(kind, "meta.loads", "notes") == [(text,), (text,)]
            assert built.read(kind, "meta.runs", "message")[0] == (text,)
    for asked, unasked in zip(found[:3], found[3:], strict=True):
        assert asked - unasked == private
        assert "marts_my_counts" in unasked
    assert not list(built.folder.glob("out/**/my_watch.parquet"))


def test_a_mart_that_names_borrowers_stays_behind_and_the_user_is_told(book):
    ids = ["Contract No.", "account_number", "customer_id", "topLoanId"]
    others = ["loan_no_default_share", "account_identity", "number_of_loans"]
    book.run(
        ";".join(
            f"create table marts.t{i} as select 1 as {quoted(name)}"
            for i, name in enumerate(ids + others)
        )
    )
    (result,) = book.targets("duckdb", include="marts.t*", exclude="*.t3").attempt()
    assert result.message.endswith(
        "without marts.t0, marts.t1, marts.t2, whose rows may be single loans"
    )
    book.targets("duckdb", include="marts.t*").publish()
    assert {column for _, column in book.comments("duckdb")} & {*ids, *others} == {
        *others
    }


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"exclude": "marts.mien"}, 'no table. Did you mean "marts.mine"?'),
        ({"include": "zzzz"}, 'Write it like "marts.risk_profile"'),
        ({"include": "core.*"}, "Set loan_level = true"),
        ({"include": "meta.rejected_rows"}, "Set loan_level = true"),
        ({"exclude": "*"}, "leaves no table"),
    ],
)
def test_a_choice_of_tables_that_cannot_be_meant_is_refused(book, settings, message):
    assert message in book.targets("duckdb", **settings).failure()
    assert not book.file.exists()


def test_only_a_stale_target_is_replaced(book):
    book.targets(*KINDS, include=["marts.mine", "meta.runs"])
    assert set(book.stale().values()) == {"it has no whole copy"}
    book.publish()

    def files():
        return {p: p.lstat().st_mtime_ns for p in book.folder.glob("out/**/*")}

    before = files()
    assert (book.stale(), book.publish(), files()) == ({}, [], before)

    book.file.unlink()
    assert book.publish() == ["duckdb"]
    (book.current / "marts" / "mine.parquet").write_bytes(b"PAR1")
    assert book.publish() == ["parquet"]
    for verb in ("drop", "truncate"):
        book.postgres.execute(f"{verb} table {book.schema}.marts_mine")
        assert book.publish() == ["postgres"]
    assert [book.read(kind, "marts.mine") for kind in KINDS] == [[(1,)]] * 3

    book.targets(*KINDS, include=["marts.mine", "meta.runs"], exclude="meta.*")
    assert book.stale() == dict.fromkeys(KINDS, "its settings have changed")
    book.run("update marts.mine set x = 2")
    assert book.stale() == dict.fromkeys(KINDS, "the warehouse has changed")
    assert [r.reason for r in book.attempt()] == ["the warehouse has changed"] * 3
    for kind in KINDS:
        assert book.read(kind, "marts.mine") == [(2,)]
        assert book.tables(kind) == {"marts_mine", "meta_published"}


def test_a_table_that_cannot_be_read_leaves_every_copy_as_it_was(book):
    book.targets(*KINDS, include="marts.mine*").publish()
    book.run("""
        update marts.mine set x = 2;
        create view marts.mine_too as select error('no luck ' || x)::int as y
        from marts.mine""")
    results = book.attempt()
    assert [(r.status, "no luck" in r.message) for r in results] == [
        ("failed", True)
    ] * 3
    assert [book.read(kind, "marts.mine") for kind in KINDS] == [[(1,)]] * 3
    assert list(book.stale()) == list(KINDS)
    assert not list(book.folder.glob("out/**/.*"))


@pytest.mark.parametrize("publications", [3, pytest.param(20, marks=pytest.mark.long)])
def test_readers_see_each_publication_whole_and_block_none(book, publications):
    def publish(balance):
        book.run(f"""
            create or replace table marts.risk_profile as
            select {3000 + balance} as outstanding_amount;
            create or replace table marts.vintage_matrix as select {balance} as amount
            """).publish()

    book.targets("duckdb", "postgres", include="marts.*")
    publish(901)
    with dashboards(book) as next_answers:
        assert next_answers() == [(3901, 901, 1)] * 2
        for run in range(2, 2 + publications):
            publish(900 + run)
            assert next_answers() == [(3900 + run, 900 + run, run)] * 2
