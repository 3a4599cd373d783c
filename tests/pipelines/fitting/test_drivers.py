"""Economy or underwriting, from files to the tables, the macro and the report."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from polars.testing import assert_frame_equal
from typer.testing import CliRunner

from support.books import Book
from support.synthetic import planted
from vintagelab.models import drivers
from vintagelab.pipelines import ConfigError
from vintagelab.pipelines.cli import app
from vintagelab.pipelines.demo import World
from vintagelab.pipelines.report import findings
from vintagelab.warehouse import WarehouseError

STORY = planted.story("loose lending", 3, 300, months=44)


def run(book, command):
    result = CliRunner().invoke(app, [command, "--config", str(book.started().save())])
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def lender(tmp_path_factory):
    """No model is listed."""
    book = Book(tmp_path_factory.mktemp("drivers")).policy(segments=["grade"])
    planted.tape(STORY).write_parquet(book.folder / "tape.parquet")
    book.printed = run(book.source("tape", "snapshots", path="tape.parquet"), "refresh")
    return book


def test_the_input_is_what_the_generator_counted(lender):
    expected = planted.cells(STORY).sort("vintage", "period")
    with lender.reader() as warehouse:
        found = warehouse.query("from model_inputs.driver_cells")[expected.columns]
    assert_frame_equal(found.cast(expected.schema), expected)


def test_the_command_line_and_the_report_lead_with_it(lender):
    said = lender.value("select conclusion from results.drivers_info")
    assert "Underwriting pushed it" in said
    assert lender.printed.startswith(said)
    assert said in run(lender, "status")
    with lender.reader() as warehouse:
        assert findings(warehouse)[0] == said
    page = (lender.folder / "report.html").read_text("utf-8")
    assert page.index(said) < page.index('id="findings"')


@pytest.mark.parametrize("measure", ["npl_ratio", "default_rate"])
@pytest.mark.parametrize("segment", [None, "C"])
def test_the_macro_gives_what_python_does(lender, measure, segment):
    cells = planted.cells(STORY, by_grade=bool(segment))
    cells = cells.filter(segment=segment) if segment else cells
    picked = f", attribute := 'grade', segment := '{segment}'" if segment else ""
    (row,) = lender.records(
        f"from why_changed('2011-02', date '2012-10-15', "
        f"measure := '{measure}'{picked})"
    )
    expected = drivers.fit(cells).why_changed("2011-02", "2012-10", measure=measure)
    assert (row.pop("model"), row.pop("is_stale")) == ("drivers", False)
    assert row == {
        key: pytest.approx(value, abs=1e-7) if isinstance(value, float) else value
        for key, value in expected.row(0, named=True).items()
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'2009-12'", "from 2010-01-31 to 2013-08-31"),
        ("'2011-02', measure := 'loss'", "no measure loss"),
        ("'2011-02', attribute := 'grade', segment := 'Z'", "No drivers model"),
    ],
)
def test_a_question_with_no_answer_is_an_error(lender, arguments, message):
    with pytest.raises(WarehouseError, match=message):
        lender.rows(f"from why_changed({arguments})")


def test_a_triangle_needs_no_config_and_listing_a_model_says_what_it_leaves_out(book):
    larger = replace(STORY, loans=3 * STORY.loans)
    cells = planted.triangle(planted.cells(larger)).drop("period")
    book.source("cells", "triangle", cells.to_dicts())
    assert book.fit().fitted == ("drivers", "apc")
    assert book.column("select factor from results.drivers_findings") == ["vintage"]
    start = planted.day(STORY.start)
    assert book.value(f"select underwriting from why_changed('{start}')") > 0

    done = book.add("model", name="npl", kind="apc.intrinsic").fit()
    assert done.conclusions == []
    assert "leaves out drivers. Put automatic_models = true" in done.notes[0]
    book.sections["automatic_models"] = True
    done = book.fit()
    assert (done.fitted, done.notes) == (("drivers",), [])

    book.sections["model"][0]["automatic_models"] = True
    with pytest.raises(ConfigError, match="at the top of the config"):
        book.fit()


def test_the_demo_finds_what_was_planted(demo):
    world, month = World(), timedelta(days=31)
    runs = demo.records(
        "from results.drivers_findings where multiple > 1 order by rank"
    )
    assert [run["factor"] for run in runs] == ["vintage", "period"]
    # A shock takes up to four months to become a default.
    for run, spell, trail in zip(
        runs, (world.loose_lending, world.recession), (0, 4), strict=True
    ):
        assert spell.first <= run["first_date"] <= run["last_date"]
        assert run["last_date"] <= spell.last + trail * month
        assert run["last_date"] - run["first_date"] > (spell.last - spell.first) / 2
    (change,) = demo.records("from why_changed('2015-12', '2018-12')")
    assert change["as_of"] == date(2018, 12, 31)
    assert change["underwriting_lower"] > max(change["economy_upper"], 0)
