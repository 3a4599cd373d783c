"""What a build skips, and what it must not, on small graphs of a user's files."""

import random
import shutil

import pytest

from vintagelab.warehouse import Warehouse, WarehouseError
from vintagelab.warehouse.build.builder import build
from vintagelab.warehouse.build.fingerprints import Fingerprints, forget_builds
from vintagelab.warehouse.build.graph import downstream, order_steps
from vintagelab.warehouse.sql_files import SqlFile

VIEW = "-- kind: view\n"


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    path = tmp_path_factory.mktemp("migrated") / "w.duckdb"
    with Warehouse.open(path) as warehouse:
        warehouse.execute("create table inputs.t as select 1 as x")
    return path


@pytest.fixture
def warehouse(migrated, tmp_path):
    path = shutil.copy(migrated, tmp_path)
    with Warehouse.open(path, settings={"threads": "1"}) as warehouse:
        yield warehouse


def graph_of(texts):
    return order_steps([SqlFile(f"marts.{n}", n, text) for n, text in texts.items()])


def run(warehouse, texts, **options):
    """Build, and return the names of the steps that ran."""
    ran = []
    with warehouse.transaction():
        build(warehouse, graph_of(texts), announce=ran.append, **options)
    return sorted(step.label for step in ran)


CHAIN = {
    "a": "select sign(x) as x from inputs.t",
    "b": VIEW + "from marts.a",
    "c": "with kept as (from marts.b) select x + 1 as x from kept, range(1)",
    "apart": "select 1 as x",
}


def test_a_change_spreads_only_as_far_as_it_changes_rows(warehouse):
    assert run(warehouse, CHAIN) == ["a", "apart", "b", "c"]
    assert run(warehouse, CHAIN) == []
    warehouse.execute("update inputs.t set x = 2")
    assert run(warehouse, CHAIN) == ["a"]
    warehouse.execute("update inputs.t set x = -2")
    assert run(warehouse, CHAIN) == ["a", "c"]
    assert warehouse.value("from marts.c") == 0
    assert run(warehouse, CHAIN | {"b": VIEW + "select 5 as x"}) == ["b", "c"]
    assert warehouse.value("from marts.c") == 6


def test_only_a_step_that_runs_gets_a_new_time(warehouse):
    times = "select built_at, seconds, row_count from meta.relations order by name"
    run(warehouse, CHAIN)
    a, *others = warehouse.rows(times)
    warehouse.execute("insert into inputs.t values (7)")
    run(warehouse, CHAIN)
    new_a, *new_others = warehouse.rows(times)
    assert new_a["built_at"] > a["built_at"]
    assert (a["row_count"], new_a["row_count"]) == (1, 2)
    assert new_others[:2] == others[:2]


@pytest.mark.parametrize(
    "query",
    [
        "from 'FILE'",
        "from read_csv('FILE')",
        "from inputs.t, 'FILE' as other (y)",
        "from query('from inputs.t')",
        "from query_table('inputs.t')",
        "from mine",
        "with mine as (from mine) from mine",
        "from w.main.mine",
        "from inputs.seen",
        "select my_macro() as x",
        "select 'a'::my_type as x",
        "select current_date as x",
        "select now()::date as x",
        "select age(timestamp '2020-01-01') as x",
        "select ago(interval 1 day)::date as x",
        "select random() as x",
        "select getvariable('v')::int as x",
        "from inputs.t using sample 1",
        "from (describe inputs.t)",
        "pivot inputs.t on x using count(*)",
    ],
)
def test_a_step_that_looks_outside_the_graph_runs_every_time(
    warehouse, tmp_path, query
):
    (tmp_path / "x.csv").write_text("x\n1\n")
    warehouse.execute("""
        create table mine as select 1 as x; create view inputs.seen as from mine;
        create macro my_macro() as 1; create type my_type as enum ('a')""")
    query = query.replace("FILE", str(tmp_path / "x.csv"))
    texts = {"a": VIEW * ("pivot" not in query) + query, "b": "from marts.a"}
    run(warehouse, texts)
    assert run(warehouse, texts) == ["a", "b"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("(null::int[])", "([]::int[])"),
        ("(null::varchar)", "('NULL')"),
        ("(['a, b'])", "(['a', 'b'])"),
        ("(1, 2), (3, 4)", "(1, 4), (3, 2)"),
        ("(1), (1), (2)", "(1), (2), (2)"),
        ("(0.3::double)", "(0.1::double + 0.2::double)"),
        ("(1234567890123456789.01)", "(1234567890123456789.02)"),
    ],
)
def test_rows_that_nearly_match_have_other_fingerprints(warehouse, before, after):
    found = []
    for rows in (before, after, before):
        warehouse.execute(f"create or replace table inputs.t as from (values {rows})")
        found.append(Fingerprints(warehouse).of("inputs.t"))
    assert found[0] == found[2] != found[1]


def test_a_large_table_is_known_by_who_wrote_it_or_else_not_at_all(warehouse):
    tables = ("core.loaded_large", "history.large", "inputs.large")
    texts = {name.split(".")[0]: f"select count(*) as n from {name}" for name in tables}
    for name in tables:
        warehouse.execute(
            f"create table {name} as select 1 as run_id from range(1e5::int)"
        )
    run(warehouse, texts)
    assert run(warehouse, texts) == ["inputs"]
    warehouse.execute("insert into core.loaded_large values (2)")
    warehouse.execute("update history.large set run_id = 2")
    assert run(warehouse, texts) == ["core", "history", "inputs"]


def test_a_failed_build_leaves_its_work_to_do(warehouse):
    run(warehouse, CHAIN)
    warehouse.execute("update inputs.t set x = -1")
    with pytest.raises(WarehouseError, match="late: "):
        run(warehouse, CHAIN | {"late": "select error('No.') as x from marts.c"})
    assert run(warehouse, CHAIN) == ["a", "c"]


def test_a_table_dropped_by_hand_or_forgotten_is_built_again(warehouse):
    run(warehouse, CHAIN)
    warehouse.execute("drop table marts.a")
    assert run(warehouse, CHAIN) == ["a"]
    forget_builds(warehouse)
    assert len(run(warehouse, CHAIN)) == len(CHAIN)


def test_nothing_is_kept_from_or_for_another_engine(warehouse):
    run(warehouse, CHAIN)
    for _ in range(2):
        assert len(run(warehouse, CHAIN, select=lambda _: "select 9 as x")) == 4
    assert warehouse.value("from marts.c") == 9
    assert len(run(warehouse, CHAIN)) == 4
    assert warehouse.value("from marts.c") == 2


def random_step(chance, place):
    """Few values, so that a change often leaves a table as it was."""
    names = ["inputs.t", "meta.u", *(f"marts.s{i}" for i in range(place))]
    a, b = chance.choices(names, k=2)
    return chance.choice(["", "", VIEW]) + chance.choice(
        [
            f"select x % 2 as x from {a}",
            f"select max(x) as x from {a}",
            f"select x::double as x from {a} where x > 1",
            f"from {a} union from {b}",
            f"select count(*) as x from {a} semi join {b} as other using (x)",
            f"select x from (select max(x) as x from {a}), range(31000)",
        ]
    )


def summary(warehouse, query):
    return warehouse.rows(
        f"select x, typeof(x), count(*) from ({query}\n) group by all order by all"
    )


@pytest.mark.parametrize("seed", range(3))
def test_any_sequence_of_changes_gives_what_the_queries_do(warehouse, seed):
    chance = random.Random(seed)
    warehouse.execute("create table meta.u (x int)")
    texts = {f"s{i}": random_step(chance, i) for i in range(7)}
    for _ in range(15):
        table, value = chance.choice(["inputs.t", "meta.u"]), chance.randrange(4)
        warehouse.execute(
            chance.choice(
                [
                    f"insert into {table} values ({value})",
                    f"update {table} set x = {value}",
                    f"delete from {table} where x <> {value}",
                ]
            )
        )
        if chance.random() < 0.3:
            run_some = downstream(graph_of(texts), [table])
            if warehouse.value("select count(*) from meta.relations"):
                run(warehouse, texts, only=run_some[: chance.randrange(4)])
            continue
        if chance.random() < 0.4:
            place = chance.randrange(7)
            texts[f"s{place}"] = random_step(chance, place)
        run(warehouse, texts)
        for name, text in texts.items():
            assert summary(warehouse, f"from marts.{name}") == summary(warehouse, text)
