import re
from types import SimpleNamespace

import duckdb
import jinja2
import pytest
import yaml
from markdown_it import MarkdownIt
from typer.testing import CliRunner
from write_dictionary import PAGE, bare_book, page_of

from support.books import Book
from vintagelab import sql
from vintagelab.pipelines.cli import app
from vintagelab.warehouse.quoting import identifier, literal

ODD = [
    "</script><b>",
    "=1+1",
    "O'Brien",
    'a"; drop table x',
    "Łódź 😀",
    "{{ env_var('HOME') }} {% endraw %} {# a",
    "a | b \\| *c* _d_ [e](f) &amp; `",
    "- yes: #no \x7f",
    "null",
]
FILLER = {"a", "an", "its", "of", "s", "the", "their", "this"}


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return bare_book(tmp_path_factory.mktemp("bare"))


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    """A user's mart whose columns are named, and described, by ODD."""
    book = Book(tmp_path_factory.mktemp("theirs")).source("rates", "table", "x\n1")
    odd = "".join(f"-- {text}\n1 as {identifier(text)},\n" for text in ODD)
    book.write("sql/odd.sql", f"-- {ODD[5]}\nselect\n{odd}")
    book.write("sql/mine.sql", "select npl_ratio, 1 as one from marts.risk_profile")
    book.write("sql/dim_date.sql", "select 2025 as fiscal_year")
    return book.build()


def printed(book, *options):
    result = CliRunner().invoke(
        app, ["dictionary", f"--config={book.config}", *options]
    )
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def sources(theirs):
    return yaml.load(printed(theirs, "--format=dbt"), yaml.CSafeLoader)["sources"]


def is_poor(name, description):
    """Missing, a stand-in, or the name over again."""
    words = set(re.findall(r"[^\W_]+", (description or "").lower())) - FILLER
    return words <= set(name.split("_")) or description.startswith("Defined in ")


@pytest.mark.parametrize(
    "text", [None, "", "Defined in sql/x.sql.", "loan_count", "The count of a loan."]
)
def test_what_counts_as_no_description(text):
    assert is_poor("loan_count", text)
    assert not is_poor("loan_count", "Loans granted in the vintage.")


def test_every_table_and_column_of_ours_is_described(bare):
    rows = bare.rows("""
        select schema_name, table_name, column_name, description, table_description
        from meta.dictionary""")
    assert len(rows) == bare.value(
        "select count(*) from duckdb_columns() where not internal"
    )
    assert [
        f"{schema}.{table}.{column}"
        for schema, table, column, description, about in rows
        if is_poor(column, description) or is_poor(table, about)
    ] == []


def test_the_page_is_current(bare):
    is_current = PAGE.read_text(encoding="utf-8") == page_of(bare)
    assert is_current, "run `make dictionary`"


def test_each_computed_column_names_a_file_that_exists(bare):
    for place in bare.column("""
        select distinct defined_in from meta.dictionary
        where schema_name in ('marts', 'results', 'checks')"""):
        assert (sql.FOLDER.parent / place).exists()


def test_a_column_is_traced_to_the_file_that_computes_it(theirs):
    assert theirs.rows("""
        select column_name, defined_in from meta.dictionary where table_name = 'mine'
    """) == [
        ("npl_ratio", "sql/slices/vintage/measure_formulas.sql"),
        ("one", "sql/mine.sql"),
    ]


def test_a_users_own_calendar_takes_the_place_of_ours(theirs):
    assert theirs.records("from marts.dim_date") == [{"fiscal_year": 2025}]


def test_the_dictionary_of_an_attached_warehouse_is_its_own(bare):
    with duckdb.connect() as connection:
        connection.execute(f"""
            create table other (x int);
            attach {literal(str(bare.warehouse))} as risk (read_only)""")
        found = connection.execute("from risk.meta.dictionary").fetchall()
    assert found == bare.rows("from meta.dictionary")


def test_users_text_stays_text_in_markdown(theirs):
    page = printed(theirs)
    section = page.partition("## `marts.odd`")[2].partition("\n## ")[0]
    tokens = MarkdownIt().enable("table").parse(section)
    cells = [token.children for token in tokens if token.type == "inline"]
    assert {part.type for cell in cells for part in cell} == {"text", "code_inline"}
    about, *table = ["".join(part.content for part in cell) for cell in cells]
    assert about == ODD[5]
    assert table[4::4] == table[6::4] == ODD
    assert "## `inputs.rates`" in page


@pytest.mark.parametrize(
    "adapter, schema, table",
    [("duckdb", "marts", "odd"), ("postgres", "vintagelab", "marts_odd")],
)
def test_users_text_stays_text_through_yaml_and_jinja(sources, adapter, schema, table):
    def rendered(text):
        target = SimpleNamespace(type=adapter, database="risk")
        return jinja2.Template(text).render(target=target, var=lambda _, usual: usual)

    marts, meta, results = sources
    (odd,) = [entry for entry in marts["tables"] if entry["name"] == "odd"]
    place = (marts["database"], marts["schema"], odd["identifier"])
    assert list(map(rendered, place)) == ["risk", schema, table]
    assert rendered(odd["description"]) == ODD[5]
    for key in ("name", "description"):
        assert [rendered(column[key]) for column in odd["columns"]] == ODD
    # Only what a published copy holds, so nothing about one loan or household.
    assert "rejected_rows" not in [entry["name"] for entry in meta["tables"]]
    assert "apc_effects" in [entry["name"] for entry in results["tables"]]
