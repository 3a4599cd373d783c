import pytest

from support.books import Book
from support.tapes import two_loans
from vintagelab import sql
from vintagelab.pipelines import DataError
from vintagelab.warehouse import WarehouseError
from vintagelab.warehouse.build.graph import order_steps
from vintagelab.warehouse.sql_files import SqlFile, find_sql_files


def steps(**texts):
    files = [SqlFile(f"marts.{n}", f"sql/{n}.sql", text) for n, text in texts.items()]
    return order_steps(files)


def test_a_file_is_built_after_those_that_it_reads():
    ordered = steps(
        c='from marts.a join MARTS."b" using (x)',
        b="select 'marts.c' as x from marts.a -- not marts.c",
        a="with marts as (select 1 as c) select marts.c as x from marts",
    )
    assert [step.name for step in ordered] == ["marts.a", "marts.b", "marts.c"]


def test_comments_above_or_beside_a_column_describe_it():
    (step,) = steps(
        a="""-- Purpose.
        -- kind: view
        with t as (select 1 as hidden /* Not output. */)
        select
            -- First,
            -- on two lines.
            coalesce(1, 2) as one,
            1 is distinct from 2 as two, -- Second.
            3 as three
        from t;"""
    )
    assert (step.description, step.kind) == ("Purpose.", "view")
    assert step.columns == {"one": "First, on two lines.", "two": "Second."}


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"a": "from marts.b", "b": "from marts.a"}, "read each other"),
        ({"a": "select 1; drop table meta.loads"}, "exactly one statement"),
        ({"a": "-- nothing"}, "exactly one statement"),
        ({"a": "select 'open"}, "quote or comment is open"),
        ({"a": "-- kind: index\nselect 1"}, "kind must be one of"),
        ({"a": "-- split: by segment\nselect 1"}, "columns that identify a row"),
    ],
)
def test_a_bad_file_is_named(texts, message):
    with pytest.raises(WarehouseError, match=message) as error:
        steps(**texts)
    assert "sql/a.sql" in str(error.value)


def test_a_user_cannot_replace_one_of_our_relations(tmp_path):
    (tmp_path / "Lexis.sql").write_text("select 1")
    with pytest.raises(WarehouseError, match=r"marts\.lexis, which exists already"):
        order_steps(find_sql_files(tmp_path))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    book = two_loans(Book(tmp_path_factory.mktemp("built"), from_nothing=True))
    return book.policy(segments=["product", "original_principal"]).build()


def test_every_table_column_and_macro_is_described(built):
    undescribed = built.rows("""
        with described as (
            select schema_name, table_name, null, comment from duckdb_tables()
            union all
            select schema_name, view_name, null, comment
            from duckdb_views() where not internal
            union all
            select schema_name, table_name, column_name, comment
            from duckdb_columns() where not internal
            union all
            select schema_name, function_name, null, comment
            from duckdb_functions() where not internal and schema_name = 'main'
        )
        from described
        where coalesce(comment, '') = '' or comment like 'Defined in%'""")
    assert undescribed == []


def test_each_mart_file_runs_as_it_stands_and_gives_its_rows(built):
    for path in sql.FOLDER.glob("**/marts/**/*.sql"):
        text = path.read_text(encoding="utf-8")
        rows = f"from marts.{path.stem}"
        if "-- split: by segment" in text:
            rows = f"""
                select * exclude (segment_key) {rows}_by_segment
                union all by name {rows}"""
        rerun = built.rows(f"from ({text}) order by all")
        assert rerun == built.rows(f"from ({rows}) order by all"), path.name


def test_a_twins_macro_gives_only_the_attribute_asked_for(built):
    twin = "select distinct segment_by from marts.risk_profile_by_segment({})"
    assert built.column(twin.format("attribute := 'product'")) == ["product"]
    assert len(built.column(twin.format(""))) == 2


def test_marts_hold_money_as_decimal_and_dates_as_date(built):
    assert (
        built.rows("""
        select table_name, column_name, data_type from duckdb_columns()
        where schema_name = 'marts' and (
            column_name like '%amount' and data_type not like 'DECIMAL%'
            or column_name in ('vintage', 'as_of', 'period') and data_type <> 'DATE'
            or data_type = 'HUGEINT'
        )""")
        == []
    )


def test_the_users_folder_joins_the_graph(book):
    two_loans(book)
    book.write(
        "sql/macros/in_thousands.sql", "create macro in_thousands(x) as x / 1000"
    )
    book.write("sql/a_peak.sql", "\ufeffselect max(size) as peak from marts.b_sizes")
    book.write(
        "sql/marts/b_sizes.sql",
        """-- The book's size.
        select
            as_of,
            -- Thousands outstanding.
            in_thousands(outstanding_amount) as size
        from marts.risk_profile""",
    )
    book.write(
        "sql/checks/large.sql", "-- Over 3,950.\nfrom marts.b_sizes where size > 3.95"
    )
    book.build()
    assert book.value("from marts.a_peak") == 4  # January: 1,000 + 3,000
    assert book.cases("large") == 1
    comments = "select comment from duckdb_columns() where table_name = 'b_sizes'"
    as_of, size = book.column(comments)
    assert as_of.startswith("The database date")
    assert size == "Thousands outstanding."

    (book.folder / "sql/a_peak.sql").unlink()
    book.build()
    assert book.rows("from duckdb_tables() where table_name = 'a_peak'") == []


def test_a_users_broken_file_or_failed_check_changes_nothing(book):
    two_loans(book).build().policy(default_dpd=120)
    book.write("sql/bad.sql", "select nothing from marts.lexis")
    with pytest.raises(WarehouseError, match=r"sql/bad\.sql: .*nothing"):
        book.build()
    (book.folder / "sql/bad.sql").unlink()
    book.write(
        "sql/checks/big.sql",
        "-- Too big.\n-- severity: error\n"
        "select loan_id from core.loans where original_principal > 2000",
    )
    with pytest.raises(DataError, match=r"big\.sql found .* loan_id = B\. Too big\."):
        book.build()
    assert book.value("select default_dpd from meta.policy") == 90
