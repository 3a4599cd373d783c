"""A user's own model: `kind = "module:function"`."""

import sys
from decimal import Decimal
from textwrap import dedent

import duckdb
import pytest

from support.books import Book
from vintagelab.pipelines import ConfigError, FitError, compare_runs

PEAKS = """
    import polars as pl

    def peaks(frame, *, scale: int = 1, label="x"):
        highest = frame.group_by("name").agg(peak=pl.max("x") * scale).sort("name")
        return {"peaks": highest}
"""
SHOWN = "select name, peak from results.worst_peaks"


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    monkeypatch.setattr("vintagelab.pipelines.report.write_report", lambda *_: None)


def code(book, text, name="ours.py"):
    (book.folder / name).parent.mkdir(exist_ok=True)
    (book.folder / name).write_text(dedent(text), encoding="utf-8")
    return book


def project(book, text=PEAKS, **keys):
    book.source("xs", "table", "name,x\na,1\na,3\nb,2")
    entry = {"name": "worst", "kind": "ours:peaks", "from": "inputs.xs"}
    return code(book, text).add("model", **entry | keys)


def failure(book):
    with pytest.raises(FitError) as error:
        book.refresh()
    return str(error.value)


def test_it_is_fitted_recorded_compared_and_published(book):
    project(book, scale=10).add("publish", kind="duckdb", path="copy.duckdb")
    assert book.refresh().fitted == ("worst",)
    assert book.rows(SHOWN) == [("a", 30), ("b", 20)]
    assert book.refresh().fitted == ()

    # An edit of the same length, at once: Python's bytecode would outlive it.
    done = code(book, PEAKS.replace("max", "min")).refresh()
    (task,) = [task for task in done.tasks if task.kind == "model"]
    assert task.reasons == ["ours.py has changed"]
    assert book.rows(SHOWN) == [("a", 10), ("b", 20)]
    assert book.value("select count(*) from history.worst_peaks") == 4

    comparison = compare_runs("worst", book.config)
    assert comparison.changes["name"].to_list() == ["ours.py"]
    moved = comparison.numbers.select("key", "difference").rows()
    assert moved == [("name=a", -20), ("name=b", 0)]
    with duckdb.connect(book.folder / "copy.duckdb", read_only=True) as copy:
        assert copy.sql(SHOWN).fetchall() == [("a", 10), ("b", 20)]
    assert book.column(
        "select distinct defined_in from meta.dictionary "
        "where table_name = 'worst_peaks'"
    ) == ["ours:peaks"]

    book.sections["model"] = []
    book.refresh()
    assert book.rows(SHOWN) == []
    assert book.value("select count(*) from history.worst_peaks") == 4


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"scal": 2}, 'unknown key "scal". Did you mean "scale"'),
        ({"scale": "big"}, "scale should be a valid integer"),
        ({"kind": "ours.py:peaks"}, '"module:function"'),
        ({"kind": "ours:"}, '"module:function"'),
        ({"name": "my worst"}, "names of its tables"),
    ],
)
def test_its_keys_are_checked_before_anything_is_written(tmp_path, keys, message):
    book = project(Book(tmp_path, from_nothing=True), **keys)
    with pytest.raises(ConfigError, match=message):
        book.refresh()
    assert not book.warehouse.exists()


def test_each_fault_is_a_failed_model_that_keeps_its_results(book):
    project(book).refresh()
    returning = "import sys\ndef peaks(frame):\n    return {}".format
    for text, message in [
        (returning("1 / 0"), "ours.py, line 3: ZeroDivisionError: division by zero"),
        (returning("sys.exit(3)"), "ours.py, line 3: SystemExit: 3"),
        ("def peaks(:", "SyntaxError: invalid syntax (ours.py, line 1)"),
        ("import nowhere", "line 1: ModuleNotFoundError: No module named 'nowhere'"),
        ("def peak(frame): ...", 'no function "peaks". Did you mean "peak"'),
        (returning("frame"), "returned a DataFrame with no named frames"),
        (returning("{'peaks': 3}"), 'Frame "peaks" of ours:peaks: It is a int'),
        (returning("{'a; b': frame}"), "letters, digits and _"),
        (returning("{'peaks': frame.select(Model='x')}"), 'column "Model" already'),
    ]:
        assert message in failure(code(book, text))
    (book.folder / "ours.py").unlink()
    assert 'no module "ours". Put ours.py beside the config' in failure(book)
    assert book.rows(SHOWN) == [("a", 3), ("b", 2)]
    state = "select status, is_stale from meta.models where model = 'worst'"
    assert book.rows(state) == [("failed", True)]
    code(book, PEAKS).refresh()
    assert book.rows(state) == [("ok", False)]


def test_it_cannot_take_another_models_table(book):
    text = "def peaks(frame): return {'effects': frame}"
    assert "results.apc_effects exists already" in failure(
        project(book, text, name="apc")
    )


@pytest.mark.long
def test_sql_and_other_models_wait_for_its_first_fit(book):
    twice = "def twice(frame): return {'sums': frame.select(frame['total'] * 2)}"
    book.add("model", name="worst_case", kind="more:twice", **{"from": "marts.total"})
    book.write(
        "sql/total.sql", "select sum(peak)::int as total from results.worst_peaks"
    )
    project(code(book, twice, "more.py")).build()
    assert book.refresh().fitted == ("worst", "worst_case")
    assert book.value("select total from results.worst_case_sums") == 2 * (3 + 2)

    renamed = failure(code(book, PEAKS.replace('{"peaks"', '{"tops"')))
    assert "sql/total.sql reads results.worst_peaks, which it no longer" in renamed
    book.sections["model"][1]["name"] = "renamed"
    with pytest.raises(ConfigError, match='"worst" has left the config'):
        book.refresh()
    book.sections["model"][1]["name"] = "worst"

    book.write("sql/slip.sql", "from results.worst_peeks")
    assert "sql/slip.sql" in failure(code(book, PEAKS.replace("max", "min")))


def test_its_frames_may_change_shape_and_earlier_runs_stay(book):
    project(book).refresh()
    code(
        book,
        """
        def peaks(frame, **more):
            means = frame.to_pandas().groupby("name").agg(peak=("x", "mean")) / 4
            return {"peaks": means.assign(**{'it\\'s "odd"': "y"})}
        """,
    ).refresh()
    assert book.rows("select * exclude (model, run_id) from results.worst_peaks") == [
        ("a", 0.5, "y"),
        ("b", 0.5, "y"),
    ]
    assert book.column("select peak from history.worst_peaks") == [3, 2, 0.5, 0.5]
    assert compare_runs("worst", book.config).labels["new"].to_list() == ["y", "y"]


def test_a_change_of_type_rounds_nothing(book):
    returning = "import polars as pl\ndef peaks(_): return {{'peaks': pl.select(x={})}}"
    project(book)
    for value, expression in [
        (0.25, "0.25"),
        (2**53 + 1, "2**53 + 1"),
        (Decimal("0.01234567"), "pl.lit('0.01234567').cast(pl.Decimal(38, 8))"),
    ]:
        code(book, returning.format(expression)).refresh()
        assert book.value("select x from results.worst_peaks") == value
    assert book.column("select x from history.worst_peaks") == [
        *("0.25", "9007199254740993", "0.01234567")
    ]
    assert 'Model "worst" failed' in failure(code(book, returning.format("2**100")))


def test_a_pandas_index_of_labels_is_kept(book):
    text = """
        def peaks(frame):
            rows = frame.to_pandas()
            return {"peaks": rows.describe(), "rows": rows.set_index("x", drop=False)}
    """
    project(book, text).refresh()
    assert book.value("select x from results.worst_peaks where index = 'mean'") == 2
    assert book.column("select x from results.worst_rows") == [1, 3, 2]


def test_a_file_that_it_imports_refits_it_too(book, tmp_path, monkeypatch):
    """The package is installed, and not beside the config."""
    site = Book(tmp_path / "site")
    site.folder.mkdir()
    monkeypatch.syspath_prepend(site.folder)
    text = PEAKS.replace("* scale", "* RATE") + "\n    from .rates import RATE"
    code(code(site, text, "team/models.py"), "RATE = 2", "team/rates.py")
    project(book, "", kind="team.models:peaks").refresh()
    assert book.rows(SHOWN) == [("a", 6), ("b", 4)]
    code(site, "RATE = 3", "team/rates.py")
    book.refresh()
    assert book.rows(SHOWN) == [("a", 9), ("b", 6)]
    assert "team" not in sys.modules


def test_it_is_fitted_by_segment(book):
    rows = "select *, 'n' as name from (values {}) as v(segment_by, segment, x)"
    values = "(null, null, 7), ('grade', 'A', 7), ('grade', 'B', 4)"
    header = "-- Grain: name x x.\n-- Split: by segment.\n"
    book.write("sql/mine.sql", header + rows.format(values))
    project(book, segment_by="grade", **{"from": "marts.mine"}).refresh()
    assert book.rows(SHOWN) == [("n", 7)]
    by_segment = "select segment, peak from results.worst_peaks_by_segment"
    assert book.rows(by_segment) == [("A", 7), ("B", 4)]
