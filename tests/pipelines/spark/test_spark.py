"""Spark gives what DuckDB gives. One file, so that one session serves every test."""

import shutil
from datetime import date
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet
import pytest

from support.books import Book
from support.same_marts import assert_same_marts
from support.services.spark import (
    active_session,
    finished_tasks,
    needs_spark,
    start_session,
)
from support.synthetic.changes import POLICY, with_changes
from support.synthetic.ledgers import synthetic_ledger
from support.synthetic.messy_tapes import MONEY, messy_outcomes, messy_tape
from vintagelab.pipelines.errors import ConfigError, DataError
from vintagelab.warehouse import Warehouse, WarehouseError
from vintagelab.warehouse.spark.dialect import NotCarried, carry, parse
from vintagelab.warehouse.spark.emptiness import gives_no_row

OWN_MART = """
    select attributes['product'] as product, avg(original_principal) as mean_size
    from core.loans group by all"""
ACCOUNTS = (
    "select check_name, cases from meta.data_checks",
    "select source, line, column_name, value, cause from meta.rejected_rows",
    "select source, rows_loaded, rows_duplicate, rows_rejected from meta.loads",
    "from model_inputs.forecast_cells select * exclude (interest_rate)",
    "from model_inputs.pd_outcomes_by_segment",
    "from core.drawdown_cube",
)
GOOD = {
    "lender": "north",
    "loan_id": "1",
    "as_of": date(2022, 1, 31),
    "days_past_due": 0,
}


def write(book, name, rows):
    amounts = {*MONEY, "arrears"}
    typed = [
        {
            k: Decimal(v) if k in amounts and type(v) is int else v
            for k, v in row.items()
        }
        for row in rows
    ]
    pyarrow.parquet.write_table(pa.Table.from_pylist(typed), book.folder / name)


def synthetic_tape():
    """Gaps, cures, closings and mid-month dates, with terms and some bad rows."""
    rows = with_changes(messy_tape(seed=1, loans=20), seed=1)
    for row in rows:
        n = int(row["loan_id"])
        row |= {
            "term_months": 12 + n,
            "interest_rate": n / 100,
            "predicted_pd": n / 200,
            "credit_limit": Decimal(15_000 * (n % 3 == 0)),
            "interest_paid": Decimal(n + row["as_of"].day),
            "recovered": (row["lost_principal"] or Decimal(0))
            * row["as_of"].year
            // 9999,
        }
        if n % 3 == 0:  # A card, which may be in credit or have no opening date.
            row["original_principal"] = None
            row["originated_on"] = row["originated_on"] if n else None
            if row["as_of"].month == 6:
                row["principal"] = Decimal(-5)
    first, second, *_ = (row for row in rows if row["lender"] == "west")
    return [*rows, first | {"days_past_due": -1}, second | {"as_of": date(2015, 1, 3)}]


def build(book):
    is_spark = book.sections["warehouse"].get("engine") == "spark"
    book.refresh(only="marts", spark=active_session() if is_spark else None)
    return book


def assert_same(book, expected):
    assert_same_marts(book, expected)
    for query in ACCOUNTS:
        rows = expected.rows(f"{query} order by all")
        assert rows
        assert book.rows(f"{query} order by all") == rows, query


@pytest.fixture(scope="module")
def session(request):
    """With executors of its own only when the long tests run."""
    is_long = any(item.get_closest_marker("long") for item in request.session.items)
    return start_session(has_executors=is_long)


@pytest.fixture(scope="module")
def books(session, tmp_path_factory):
    """One book on each engine. Spark has one lender's tape in its catalogue."""
    rows = synthetic_tape()
    west = [row for row in rows if row["lender"] == "west"]
    on_spark, on_duckdb = both = [
        Book(tmp_path_factory.mktemp(n)) for n in ("s [1]", "d")
    ]
    for book in both:
        others = [row for row in rows if row["lender"] != "west"]
        (book.folder / "tape_1.parquet").mkdir()
        for part in range(2):
            write(book, f"tape_1.parquet/part-{part}.parquet", others[part::2])
        write(book, "west.parquet", west)
        book.source(
            "tape", "snapshots", path="tape_*.parquet", for_the_month=["interest_paid"]
        )
        book.source("west", "snapshots", path="west.parquet", on_error="quarantine")
        book.policy(segments=["region", "interest_rate"], **POLICY)
        book.write("sql/marts/sizes.sql", OWN_MART)
    table = session.read.parquet(str(on_duckdb.folder / "west.parquet"))
    table.createOrReplaceTempView("west")
    del on_spark.sections["source"][1]["path"]
    on_spark.sections["source"][1]["table"] = "west"
    on_spark.sections["warehouse"]["engine"] = "spark"
    return build(on_spark), build(on_duckdb)


@needs_spark
def test_spark_gives_every_mart_of_duckdb(books):
    on_spark, on_duckdb = books
    assert_same(on_spark, on_duckdb)
    assert on_spark.cases("gaps") and on_spark.cases("several_in_a_period")
    assert on_spark.value("select sum(loans) from core.flow_cube where is_cure")
    assert on_spark.value("select sum(restructured_loans) from marts.forbearance")


@needs_spark
@pytest.mark.long
def test_two_executors_share_the_work_and_give_the_same(books):
    assert_same(*books)
    tasks = finished_tasks(active_session())
    assert len(tasks) == 2 and min(tasks.values()) > 10


@needs_spark
def test_the_callers_session_keeps_its_settings_and_views(books, session):
    assert session.conf.get("spark.sql.session.timeZone") == "Pacific/Auckland"
    assert session.conf.get("spark.sql.ansi.enabled") == "false"
    assert not session.catalog.tableExists("vintagelab_0")


@needs_spark
@pytest.mark.parametrize(
    "query",
    [
        "select count(*) from core.loans",
        "from core.loans where lender = 'north'",
        "from checks.gaps",
        "from core.allowance_ledger",
        "from marts.risk_profile(analysis_date := '2999-01-01')",
        "from marts.risk_profile_by_segment(attribute := 'term_months')",
    ],
)
def test_a_query_on_loans_is_refused_and_not_empty(books, query):
    with pytest.raises(WarehouseError, match='engine = "spark" keeps on Spark'):
        books[0].rows(query)


@needs_spark
@pytest.mark.parametrize(
    ("days", "cause"),
    [
        (-5, "cannot be below 0"),
        pytest.param(30, "conflicting duplicate", marks=pytest.mark.long),
    ],
)
def test_a_bad_row_gets_the_same_words_and_changes_nothing(
    books, tmp_path, days, cause
):
    """The first is found in reading, and the second inside the transaction."""
    messages = []
    for n, original in enumerate(books):
        book = original.copy(tmp_path / str(n))
        write(book, "tape_2.parquet", [GOOD, GOOD | {"days_past_due": days}])
        folders = {*book.folder.glob("*.spark/*/*")}
        with pytest.raises(DataError, match=cause) as error:
            build(book)
        messages.append(str(error.value))
        assert {*book.folder.glob("*.spark/*/*")} == folders
        for query in ("from meta.loads", "from marts.risk_profile order by all"):
            assert book.rows(query) == original.rows(query)
    assert messages[0] == messages[1]
    assert "tape_2.parquet, line 2" in messages[0]


@needs_spark
@pytest.mark.parametrize(
    "sql", ["from query_table('core.loans')", "from loans_behind('roll_rates', 'lost')"]
)
def test_sql_that_would_find_no_loans_is_refused(book, sql):
    from vintagelab.warehouse.build.graph import order_steps
    from vintagelab.warehouse.spark.relations import Relations
    from vintagelab.warehouse.spark.routing import SparkWarehouse
    from vintagelab.warehouse.spark.steps import Steps
    from vintagelab.warehouse.sql_files import find_sql_files

    graph = order_steps(
        find_sql_files(book.write("sql/marts/a.sql", sql).folder / "sql")
    )
    [own] = (step for step in graph if not step.file.is_ours)
    with Warehouse.open(book.warehouse) as warehouse:
        relations = Relations(warehouse, cluster=None)
        relations.add("core.loans", "folder")
        steps = Steps(SparkWarehouse(relations), graph, wanted=())
        with pytest.raises(
            WarehouseError, match=r"(query_table|loans_behind).* reads loan"
        ):
            steps.select(own)


@needs_spark
def test_lost_rows_stop_the_refresh(books, tmp_path):
    book = books[0].copy(tmp_path / "book")
    book.sections["policy"] = {"default_dpd": 60}
    shutil.rmtree(next(book.folder.glob("*.spark/*/stored/core_loaded_records*")))
    with pytest.raises(WarehouseError, match=r"should hold \d+ rows .* and holds 0"):
        build(book)


@needs_spark
def test_duckdb_does_not_take_over_sparks_loans(books, tmp_path):
    book = books[0].copy(tmp_path / "book")
    book.sections |= {"warehouse": {}, "source": book.sections["source"][:1]}
    with pytest.raises(ConfigError, match='holds loans that engine = "spark" loaded'):
        book.build()


@needs_spark
@pytest.mark.long
def test_the_allowance_is_duckdbs_and_its_ledger_is_refused(books, tmp_path):
    on_spark, on_duckdb = (book.copy(tmp_path / book.folder.name) for book in books)
    for book, spark in ((on_spark, active_session()), (on_duckdb, None)):
        book.add("model", name="books", kind="allowance.estimate").refresh(spark=spark)
    stages = "select stage, gross_amount, allowance from results.allowance_stages"
    assert on_spark.rows(stages) == on_duckdb.rows(stages) != []
    with pytest.raises(WarehouseError, match='engine = "spark" keeps on Spark'):
        on_spark.rows("from core.allowance_ledger")


@needs_spark
def test_a_model_added_later_has_its_loans_fetched(books, tmp_path):
    book = books[0].copy(tmp_path / "later")
    book.add("model", name="own", kind="backtest.calibration", **{"from": "core.loans"})
    tasks = book.refresh(only="marts", dry_run=True, spark=active_session()).tasks
    [marts] = [task for task in tasks if task.kind == "marts"]
    assert any("left on Spark" in reason for reason in marts.reasons)


@needs_spark
@pytest.mark.long
def test_a_second_refresh_with_every_kind_of_source(books, tmp_path):
    ledger = synthetic_ledger(30, seed=1)
    added = {kind: ledger[kind] for kind in ("loans", "schedule", "payments")}
    added["outcomes"] = [
        r | {"lender": "east" + r["lender"]} for r in messy_outcomes(1, 40)
    ]
    corrected = [
        row | {"days_past_due": 95, "original_principal": f"{1000 + n / 4:,.2f}"}
        for n, row in enumerate(synthetic_tape()[:20])
    ]
    corrected += [corrected[0], corrected[1] | {"days_past_due": 7}]
    both = [book.copy(tmp_path / str(n)) for n, book in enumerate(books)]
    for book in both:
        write(book, "fixes.parquet", corrected)
        book.source("fixes", "snapshots", path="fixes.parquet", on_error="quarantine")
        book.sections["policy"] = book.sections["policy"] | {
            "missing_origination": "first_row",
            # The two rows that clash are all that the fixes have for their month.
            "accept": ["rows_set_aside"],
        }
        for kind, rows in added.items():
            write(book, f"{kind}.parquet", rows)
            book.source(kind, kind, path=f"{kind}.parquet")
        build(book)
    assert_same(*both)


@pytest.mark.parametrize(
    ("engine", "source", "named"),
    [
        ("spark", {"path": "tape.csv"}, "tape.csv is not Parquet"),
        ("duckdb", {"table": "risk.tape"}, 'needs engine = "spark"'),
        ("spark", {"url": "sqlite:///a.db", "table": "t"}, "cannot come from a url"),
    ],
)
def test_sources_that_the_engine_cannot_read_are_refused(book, engine, source, named):
    book.write("tape.csv", [GOOD]).add(
        "source", name="tape", kind="snapshots", **source
    )
    book.sections["warehouse"]["engine"] = engine
    with pytest.raises(ConfigError, match=named):
        book.build()


# Values and SQL on which the two engines differ, if left to themselves.
ROWS = r"""
    create table core.t as
    select
        id, g, i, d::decimal(18, 4) as d, x::double as x, s, day::date as day,
        m::map(varchar, varchar) as m
    from (values
        (1, 'a', 7, 2.5, '2.5', '1D', '2024-01-31', map {'k': 'v', 'n': null}),
        (2, 'a', -7, -2.5, '1.005', ' 1_000 ', '2024-02-29', map {}),
        (3, 'a', 0, 0, '1e8', 'a\b', '2023-12-01', null),
        (4, 'b', null, null, null, null, null, map {'k': 'w'}),
        (5, 'b', 2, 0.0001, '0.0005', 'l''été ${x}', '2024-03-01', null),
        (6, null, 2, 3.5, '-1e-5', '2.5', '2024-03-31', map {'z': 'y'})
    ) as given(id, g, i, d, x, s, day, m)"""
VALUES = r"""
    i / 2; d / 3; d / i; 1 / (i - 2); i // 2; 7 // i; i % 2; 7 % i; d * d; -d + 0.5
    cast(d as integer); cast(x as bigint); cast(x as decimal(18, 2))
    cast(x + 1 as decimal(18, 2)); i + (id % 2); i % 2 + id; i * id % 4
    cast(d as decimal(18, 0)); cast(i as hugeint) + d; coalesce(cast(i as hugeint), d)
    round(x); round(x, 2); round(x, -1); round(d); power(1.01, i)
    x::varchar; (x * 1e9)::varchar; (1 / i)::varchar; d::varchar; day::varchar
    try_cast(s as double); try_cast(s as integer); try_cast(s as decimal(18, 4))
    greatest(i, d, null); least(i, 1); concat(s, i, x); concat_ws('|', s, day); s || g
    s = 'a\b'; s = 'l''été ${x}'; i not in (2, null); m['k']; m[g]; map_concat(m, m)
    date_trunc('month', day); day - interval 1 month; day + i; day - date '2024-01-01'
    date_diff('month', date '2024-01-31', day); date_diff('day', day, last_day(day))
    date_diff('year', date '2023-12-31', day); make_date(year(day), quarter(day), 1)
    list_contains([1, i], 2); generate_series(1, i); range(i, 3)
    cast(1 as bigint) << id * 9; hash(i, null::int) = hash(null::int, i)
    row_number() over (order by i, id); rank() over (order by i desc)
    last_value(i ignore nulls) over (order by id); avg(d) over (partition by g)
"""
QUERIES = {
    "aggregates": """
        select
            g, arg_min(i, -id), arg_max(m, id), avg(d), sum(d), count(distinct i),
            min(i) filter (where id > 1), bool_or(i > 0), bit_or(id)
        from core.t group by all""",
    "qualify, named windows and aliases": """
        select
            *, i + 1 as j, j * 2 as k, lag(i) over life as before,
            sum(i) over past as total
        from core.t
        window life as (partition by g order by id),
            past as (life rows between unbounded preceding and 1 preceding)
        qualify row_number() over life > 1 and (k > 0 or before = 7)""",
    "a column outranks an alias": "select -i as i, i + 1 as j from core.t where i > 0",
    "joins, and NULL last": """
        select id, other.i from core.t full join (from core.t where i > 0) as other
        using (id) order by other.i, id limit 4""",
    "a total of no rows": "select count(*) from core.t join core.loaded_loans on true",
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    with Warehouse.open(tmp_path_factory.mktemp("dialect") / "w.duckdb") as opened:
        opened.execute(ROWS)
        yield opened


@pytest.fixture(scope="module")
def fetched(warehouse, session):
    """Runs a query on Spark, and gives DuckDB's SELECT of the result."""
    from vintagelab.warehouse.spark.cluster import Cluster
    from vintagelab.warehouse.spark.relations import Query, Relations

    cluster = Cluster(session, "unused")
    relations = Relations(warehouse, cluster)
    yield lambda sql: relations.fetch(Query(parse(sql), relations.columns(sql)))
    cluster.close()


def plain(warehouse, sql):
    """Its rows in one order, with floats to 12 digits and NaN equal to itself."""
    return sorted(
        repr([f"{v + 0:.12g}" if isinstance(v, float) else v for v in row])
        for row in warehouse.execute(sql).fetchall()
    )


@needs_spark
def test_values_are_duckdbs(warehouse, fetched):
    values = [v for line in VALUES.strip().splitlines() for v in line.split(";")]
    outputs = ", ".join(f"{value} as v{n}" for n, value in enumerate(values))
    sql = f"select id, {outputs} from core.t"
    both = fetched(sql), sql
    found, expected = (
        {
            v: plain(warehouse, f"select id, v{n} from ({rows})")
            for n, v in enumerate(values)
        }
        for rows in both
    )
    assert found == expected


@needs_spark
@pytest.mark.parametrize("name", QUERIES)
def test_clauses_are_duckdbs(warehouse, fetched, name):
    expected = plain(warehouse, QUERIES[name])
    assert expected
    assert plain(warehouse, fetched(QUERIES[name])) == expected


@pytest.mark.parametrize(
    ("sql", "named"),
    [
        ("select d // 2 from core.t", "// 2"),
        ("select i + id % 2 from core.t", "needs brackets"),
        ("select id % 2 * 3 from core.t", "needs brackets"),
        ("select median(d) from core.t", "MEDIAN"),
        ("select hash(s) % 10 from core.t", "HASH"),
        ("select list(s) from core.t", "(s)"),
        ("select avg(distinct d) from core.t", "DISTINCT"),
        ("select regexp_matches(s, 'a') from core.t", "REGEXP_MATCHES"),
        ("select try_cast(s as date) from core.t", "try_cast from VARCHAR to DATE"),
        ("select x::float from core.t", "FLOAT"),
        ("select unnest(range(i)), unnest(range(id)) from core.t", "`unnest`"),
        ("select distinct on (g) id from core.t", "distinct on"),
        ("from core.t union all by name from core.t", "union by name"),
        ("from core.t using sample 1", "SAMPLE"),
        (
            "select a.id from core.t as a asof join core.t as b on a.i > b.i",
            "asof join",
        ),
    ],
)
def test_what_is_not_known_to_agree_is_refused(warehouse, sql, named):
    with pytest.raises(NotCarried, match="cannot be carried to Spark") as refusal:
        carry(warehouse, parse(sql), lambda name: "t")
    assert named in str(refusal.value)


@pytest.mark.parametrize(
    ("sql", "is_empty"),
    [
        ("select id from nothing join t using (id)", True),
        ("select id from nothing full join t using (id)", False),
        ("select id from (nothing full join t using (id))", False),
        ("from nothing full join t using (id) select id", False),
    ],
)
def test_an_outer_join_to_an_empty_table_keeps_its_rows(sql, is_empty):
    assert gives_no_row(parse(sql), lambda name: name == "nothing") == is_empty
