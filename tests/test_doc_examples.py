"""The manual: its examples run on one small synthetic book, and its links lead on."""

import ast
import inspect
import re
import tomllib
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import pytest

from support.books import Book, empty_warehouse, toml
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.fitting import registry
from vintagelab.pipelines.fitting.checking import checked_arguments
from vintagelab.pipelines.fitting.jobs import model_jobs
from vintagelab.pipelines.load import kinds
from vintagelab.warehouse import Warehouse

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
# A block that is a file, or a part of one, follows its name.
FILES = dict(
    re.findall(
        r"`([\w/.]+)`:\n\n```\w+\n(.*?)```",
        PAGES["docs/architecture.md"] + PAGES["docs/own-models.md"],
        re.DOTALL,
    )
)
FAMILIES = {registry.family_of(kind) for kind in registry.MODEL_KINDS}


def blocks(language, *, but=()):
    return [
        pytest.param(text, id=f"{page}-{number}")
        for page in PAGES
        if Path(page).stem not in but
        for number, text in enumerate(
            re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL), 1
        )
        if text not in FILES.values()
    ]


@pytest.fixture(scope="module")
def extensions():
    """The kind of source that the architecture page adds."""
    added = eval(f"{{{FILES['pipelines/load/kinds/aggregates.py']}}}", {**vars(kinds)})
    with patch.dict(kinds.KINDS, added):
        yield


@pytest.fixture(scope="module")
def lender(extensions, tmp_path_factory):
    """Loans of 100, 200 and 60,000 each month from May 2023, seen to June 2024.

    The loan of 100 defaults at the age of 2, 3 or 4 months.
    """
    book = Book(tmp_path_factory.mktemp("manual")).policy(segments=["grade"])
    months = [f"{2023 + month // 12}-{month % 12 + 1:02}" for month in range(4, 18)]
    for period, month in enumerate(months):
        tape = [
            {
                "loan_id": f"{vintage}-{amount}",
                "originated_on": f"{months[vintage]}-01",
                "original_principal": amount,
                "term_months": 36,
                "grade": "C" if amount == 100 else "A",
                "as_of": f"{month}-28",
                "principal": amount,
                "days_past_due": 120
                * (amount == 100 and period - vintage >= 2 + vintage % 3),
            }
            for vintage in range(period + 1)
            for amount in (100, 200, 60_000)
        ]
        book.write(f"data/tape_{month.replace('-', '_')}.csv", tape)
    book.source("tape", "snapshots", path="data/tape_*.csv")
    book.source("budget", "budget", "year,amount\n2023,5\n2024,7\n2024,7")
    book.sections |= tomllib.loads(FILES["vintagelab.toml"])
    book.add("model", name="told", kind="described:fit")
    book.add("model", name="npl", kind="apc.intrinsic", window="all")
    book.warehouse.write_bytes(empty_warehouse())
    for name, text in FILES.items():
        if name.startswith("sql/migrations"):
            with Warehouse.open(book.warehouse) as warehouse:
                warehouse.execute(text)
        elif name.startswith("sql/") or "/" not in name:
            (book.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (book.folder / name).write_text(text, encoding="utf-8")
    book.refresh()
    return book


def test_the_mart_and_the_check_of_the_architecture_page(lender):
    lent = lender.rows("from marts.yearly_lending order by year")
    assert lent == [(2023, 8 * 60_300), (2024, 6 * 60_300)]
    by_grade = "select originated_amount from marts.yearly_lending_by_segment"
    assert lender.column(by_grade) == [8 * 60_200, 6 * 60_200, 8 * 100, 6 * 100]
    assert lender.cases("large_loans") == 14


def test_the_models_of_the_page_on_own_models(lender):
    peaks = lender.column("select peak from results.worst_peaks order by vintage")
    # The last three vintages are of ages 2, 1 and 0, and default at 4, 2 and 3.
    assert peaks == pytest.approx([100 / 60_300] * 11 + [0] * 3)
    assert lender.column("select peak from results.told_vintages") == peaks
    assert (
        lender.value("""
        select description from meta.dictionary
        where schema_name = 'results' and table_name = 'told_vintages'
            and column_name = 'peak'""")
        == "Its highest NPL ratio."
    )


def test_the_source_of_the_architecture_page(lender):
    assert lender.rows("from marts.budget order by year") == [(2023, 5), (2024, 7)]
    assert lender.value("select sum(rows_duplicate) from meta.loads") == 1


# The cookbook has its own tests, and the other two are for PostgreSQL and dbt.
@pytest.mark.parametrize(
    "script", blocks("sql", but=("cookbook", "publishing", "recipes"))
)
def test_sql_runs(lender, script, request):
    book = request.getfixturevalue("demo") if "why_changed" in script else lender
    with Warehouse.open(book.warehouse, read_only=True) as warehouse:
        for statement in warehouse.connection.extract_statements(script):
            assert warehouse.execute(statement.query).description


@pytest.mark.parametrize("text", blocks("toml", but=("init",)))
def test_toml_is_a_config_whose_models_take_its_arguments(text, tmp_path):
    tape = {"name": "tape", "kind": "snapshots", "path": "tape.csv"}
    sections = {"source": [tape], **tomllib.loads(text)}
    path = tmp_path / "vintagelab.toml"
    path.write_text("".join(f"{k} = {toml(v)}\n" for k, v in sections.items()), "utf-8")
    for job in model_jobs(read_config(path)):
        assert checked_arguments(job).keys() >= job.arguments.keys()


@pytest.mark.parametrize("code", blocks("python", but=("python",)))
def test_python_runs_or_at_least_calls_models_as_they_are(lender, monkeypatch, code):
    """An example that imports from `pipelines` needs only a book."""
    if "from vintagelab.pipelines" in code:
        monkeypatch.chdir(lender.folder)
        exec(code, {})
    for call in ast.walk(ast.parse(code)):
        match call:
            case ast.Call(ast.Attribute(ast.Name(family), name)) if family in FAMILIES:
                function = getattr(import_module(f"vintagelab.models.{family}"), name)
                keywords = {keyword.arg: keyword for keyword in call.keywords}
                inspect.signature(function).bind(*call.args, **keywords)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_page_and_its_heading(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!http)([\w/.]*)#?([\w-]*)\)", PAGES[page]):
        target = ((ROOT / page).parent / path).resolve() if path else ROOT / page
        if not target.exists() or (anchor and anchor not in _anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert not broken


def _anchors(path):
    headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}
