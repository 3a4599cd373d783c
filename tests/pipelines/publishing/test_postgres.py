"""A PostgreSQL schema that other people have built on."""

import socket
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from support.publishing.copies import KINDS, PASSWORD_ENV
from vintagelab.warehouse.publish import postgres_schema


@pytest.fixture
def shared(book):
    """`marts.mine` (x, y) is published, granted to a role, and under a view."""
    book.run("alter table marts.mine add column y integer default 10")
    book.targets("postgres", include="marts.mine*", wait_seconds=1).publish()
    book.postgres.execute(f"""
        set search_path = {book.schema};
        create view doubled as select 2 * x as twice from marts_mine;
        create role {book.schema};
        grant usage on schema {book.schema} to {book.schema};
        grant select on marts_mine, doubled to {book.schema}""")
    return book


def dashboard(book, **options):
    connection = book.postgres.connect(**options)
    connection.execute(f"set role {book.schema}; set search_path = {book.schema}")
    connection.commit()
    return connection


def seen(book):
    with dashboard(book) as connection:
        return connection.execute("select * from marts_mine, doubled").fetchall()


def test_grants_and_views_survive_new_rows_and_new_columns(shared):
    for change, row in [
        ("update marts.mine set x = 2", (2, 10, 4)),
        ("alter table marts.mine add z text default 'new'", (2, 10, "new", 4)),
        ("alter table marts.mine alter y type text", (2, "10", "new", 4)),
        ("alter table marts.mine drop y", (2, "new", 4)),
        ("comment on column marts.mine.z is 'Why not'", (2, "new", 4)),
    ]:
        shared.run(change).publish()
        assert seen(shared) == [row]
    assert shared.comments("postgres")["marts_mine", "z"] == (None, "Why not")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("alter table marts.mine drop x", "columns of marts_mine have changed"),
        ("alter table marts.mine alter x type text", 'depends on column "x"'),
        ("alter table marts.mine rename to mine_too", "is no longer published"),
    ],
)
def test_a_change_that_would_break_a_view_is_refused(shared, change, message):
    shared.run("update marts.mine set y = 11").run(change)
    failure = shared.failure()
    assert message in failure
    assert f"view {shared.schema}.doubled depends on" in failure
    assert seen(shared) == [(1, 10, 2)]
    shared.postgres.execute(f"drop view {shared.schema}.doubled")
    assert shared.publish() == ["postgres"]


def test_an_open_transaction_stops_only_a_change_of_columns(shared):
    with dashboard(shared) as idle:
        idle.execute("set transaction isolation level repeatable read")
        assert idle.execute("select x from marts_mine").fetchall() == [(1,)]
        shared.run("""
            update marts.mine set x = 2; comment on table marts.mine is 'Mine';
            create table marts.mine_too as select 1 as x""").publish()
        assert seen(shared) == [(2, 10, 4)]
        assert idle.execute("select x from marts_mine").fetchall() == [(1,)]

        failure = shared.run("alter table marts.mine add z integer").failure()
        assert f"marts_mine by analyst, process {idle.info.backend_pid}" in failure
        assert seen(shared) == [(2, 10, 4)]
    shared.publish()
    assert seen(shared) == [(2, 10, None, 4)]


def test_readers_get_the_earlier_run_at_every_step_until_the_last(shared, monkeypatch):
    shared.run("create table marts.mine_too as select 1 as x").publish()
    shared.run("update marts.mine set x = 2; update marts.mine_too set x = 2")
    query = f"""
        select a.x, b.x, run_id from {shared.schema}.marts_mine as a,
            {shared.schema}.marts_mine_too as b, {shared.schema}.meta_published"""
    send, during = postgres_schema.csv_batches, []
    with shared.postgres.connect(autocommit=True) as reader:
        reader.execute("set lock_timeout = '10s'")

        def look_and_send(*arguments):
            during.append(reader.execute(query).fetchall())
            return send(*arguments)

        monkeypatch.setattr(postgres_schema, "csv_batches", look_and_send)
        shared.publish()
        assert during == [[(1, 1, 2)]] * 3
        assert reader.execute(query).fetchall() == [(2, 2, 3)]


def test_a_table_is_sent_again_only_if_its_rows_have_changed(shared):
    def version():
        return shared.read("postgres", "marts.mine", "xmin::text")

    shared.run("alter table marts.mine alter y type decimal(38, 4) using 0").publish()
    before = version()
    shared.run("select 1").publish()
    assert version() == before
    # DuckDB's hash of these two numbers is the same.
    shared.run("update marts.mine set y = -0.0001").publish()
    assert shared.read("postgres", "marts.mine", "y::text") == [("-0.0001",)]


def test_tables_of_others_are_left_alone(shared):
    shared.postgres.execute(f"""
        set search_path = {shared.schema};
        alter table marts_mine rename to kept_for_audit;
        create table marts_mine as select 99 as x""")
    assert "marts_mine is not a table that vintagelab made" in shared.failure()
    assert shared.read("postgres", "marts.mine") == [(99,)]
    shared.postgres.execute(f"drop table {shared.schema}.marts_mine")
    shared.run("update marts.mine set x = 2").publish()
    assert shared.read("postgres", "marts.mine") == [(2, 10)]
    assert shared.postgres.execute(f"table {shared.schema}.kept_for_audit") == [(1, 10)]


def test_names_that_differ_only_after_63_bytes_stay_apart(book):
    long = "ż" * 40
    for end in "12":
        book.run(f"create table marts.{long}{end} as select 1 {long}a, 2 {long}b")
    book.targets("postgres", include=f"marts.{long}*").publish()
    names = [key for key in book.comments("postgres") if key[0] != "meta_published"]
    assert len(names) == 4
    assert book.stale() == {}
    book.run(f"update marts.{long}1 set {long}b = 3").publish()
    tables = {table for table, _ in names}
    rows = [book.postgres.execute(f"table {book.schema}.{table}") for table in tables]
    assert sorted(rows) == [[(1, 2)], [(1, 3)]]


def test_the_right_to_create_tables_in_one_schema_is_enough(book, monkeypatch):
    role = book.schema
    book.postgres.execute(f"""
        create role {role} login password 'plain'; create schema {role};
        grant usage, create on schema {role} to {role}""")
    monkeypatch.setenv(PASSWORD_ENV, "plain")
    url = book.postgres.url.replace("analyst", role)
    book.targets("postgres", include="marts.mine", url=url).publish()
    assert book.read("postgres", "marts.mine") == [(1,)]
    book.targets("postgres", url=url, schema="elsewhere")
    assert "permission denied" in book.failure()


def test_two_publishers_at_once_do_not_double_the_rows(shared):
    shared.targets("postgres", include="marts.mine").run(
        "insert into marts.mine select range, 0 from range(50000)"
    )
    config = shared.save()
    shared.save = lambda: config
    with ThreadPoolExecutor() as pool:
        for attempt in [pool.submit(shared.publish) for _ in range(2)]:
            attempt.result()
    assert shared.read("postgres", "marts.mine", "count(*)") == [(50001,)]


@pytest.mark.long
def test_a_server_that_never_answers_is_given_up(book):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        url = f"postgres://analyst@127.0.0.1:{mute.getsockname()[1]}/postgres"
        book.postgres = replace(book.postgres, url=url)
        book.targets(*reversed(KINDS), include="marts.mine")
        book.sections["publish"][0]["wait_seconds"] = 1
        results = book.attempt()
    assert [result.status for result in results] == ["failed", "ok", "ok"]
    assert "timeout expired. Check url" in results[0].message


def test_the_password_is_in_no_message(book, monkeypatch):
    # The server's answer names the user, which is also this wrong password.
    monkeypatch.setenv(PASSWORD_ENV, "analyst")
    book.targets("postgres")
    for message in (book.failure(), book.stale()["postgres"]):
        assert 'password authentication failed for user "***"' in message
        assert "analyst" not in message
    monkeypatch.delenv(PASSWORD_ENV)
    assert "that password_env names is not set" in book.failure()


def test_tables_under_a_publication_can_be_refilled(shared):
    """There, PostgreSQL deletes only from a table that has a replica identity."""
    server, schema = shared.postgres, shared.schema
    # As an earlier release left them.
    for table in ("marts_mine", "vintagelab_tables"):
        server.execute(f"alter table {schema}.{table} replica identity default")
    server.execute("create publication everything for all tables")
    try:
        shared.run("create table marts.mine_too as from marts.mine")
        shared.run("update marts.mine set x = 2").publish()
        shared.run("update marts.mine_too set x = 3").publish()
    finally:
        server.execute("drop publication everything")
    assert seen(shared) == [(2, 10, 4)]
    assert server.execute(f"select x from {schema}.marts_mine_too") == [(3,)]
