import json
from dataclasses import replace
from importlib.resources import files

import jsonschema
import numpy as np
import polars as pl
import pytest

from support.books import Book
from support.synthetic.economies import COMPONENT, MACRO, economy, months, quick_fit
from vintagelab.models.drawing.chart import Chart
from vintagelab.models.drawing.glossary import Glossary
from vintagelab.models.var.reading import Reading
from vintagelab.pipelines.report.parts import Table
from vintagelab.pipelines.report.sections.var.economy import section
from vintagelab.pipelines.report.sections.var.findings import var_findings

ODD = "O'Brien's [a.b]"
FRAME = economy(240).rename({COMPONENT: ODD})


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    """A VAR of changes by month, and one of levels by integer periods."""
    rows = FRAME.with_columns(step=pl.int_range(240) * 2).to_dicts()
    book = Book(tmp_path_factory.mktemp("economy")).source("series", "table", rows)
    shared = {"kind": "var.fit", "from": "inputs.series", "lags": 1, "draws": 200}
    book.add("model", name="changes", macro=MACRO, components=[ODD], **shared)
    book.add(
        "model", name="levels", macro=MACRO, time="step", difference=False, **shared
    )
    book.refresh()
    with book.reader() as warehouse:
        return book, section(warehouse)


def blocks(section, kind):
    return {block.title: block for block in section.blocks if isinstance(block, kind)}


def test_charts_show_the_response_of_the_level(shown):
    book, section = shown
    charts = blocks(section, Chart)
    for model, response, column in (
        ("changes", ODD, "cumulative"),
        ("levels", "unemployment", "estimate"),
    ):
        stored = book.records(f"from results.var_responses where model = '{model}'")
        expected = [
            row[column]
            for row in sorted(stored, key=lambda row: row["horizon"])
            if (row["shock"], row["response"]) == ("activity", response)
        ]
        rows = charts[f"{response} after a rise in activity"].rows
        assert [row["estimate"] for row in rows] == expected


def test_the_stack_is_the_observed_change_less_the_baseline(shown):
    book, section = shown
    rows = blocks(section, Chart)[f"What moved {ODD}"].rows
    baseline = book.column("""
        select contribution from results.var_history
        where shock = 'baseline' and response like 'O%' order by period""")
    expected = (FRAME[ODD][2:] - FRAME[ODD][1]).to_numpy() - baseline
    stacks = np.reshape([row["contribution"] for row in rows], (-1, 3)).sum(axis=1)
    assert stacks == pytest.approx(expected)
    assert [row["total"] for row in rows[::3]] == pytest.approx(expected)
    assert (rows[0]["since"], rows[0]["until"]) == tuple(months(4)[2:])


def test_findings_have_the_planted_signs(shown):
    finding = shown[1].findings[0]
    assert "lower 12 months after a typical surprise rise in activity" in finding
    assert "higher 12 months after a typical surprise rise in unemployment" in finding
    assert any("may have a unit root" in caution for caution in shown[1].cautions)


def test_specs_are_valid_and_every_cell_has_text(shown):
    schema = files("altair") / "vegalite/v6/schema/vega-lite-schema.json"
    validator = jsonschema.Draft7Validator(json.loads(schema.read_bytes()))
    for chart in blocks(shown[1], Chart).values():
        validator.validate(chart.spec | {"data": {"values": []}})
    for table in blocks(shown[1], Table).values():
        cells = [column.text(row) for row in table.rows for column in table.columns]
        assert cells
        assert "–" not in cells


def quarterly(estimate, lower, upper):
    """A response that is clearly positive at every horizon but the fourth."""
    frame = economy(60).with_columns(period=pl.Series(months(60, 3)))
    frame = frame.rename({"activity": "jobs", COMPONENT: "npl.period"})
    fit = quick_fit(frame, macro=["jobs"], components=["npl.period"], horizon=8)
    planted = {
        f"cumulative{end}": pl.when(horizon=4).then(value).otherwise(other)
        for end, value, other in (
            ("", estimate, 2),
            ("_lower", lower, 1),
            ("_upper", upper, 3),
        )
    }
    words = {"npl.period": "the period component of the NPL ratio"}
    fit = replace(fit, responses=fit.responses.with_columns(**planted))
    return Reading(fit, Glossary(words, rates=words))


def test_a_finding_gives_the_response_after_a_year_with_its_band():
    assert list(var_findings(quarterly(-0.004, -0.006, -0.001))) == [
        "On average, the period component of the NPL ratio was 0.40 percentage points "
        "lower 4 quarters after a typical surprise rise in jobs (90% band 0.10 to "
        "0.60)."
    ]


@pytest.mark.parametrize("response", [(0.5, -0.1, 0.9), (-0.1, 0.1, 0.9)])
def test_no_link_is_claimed_without_the_band(response):
    (finding,) = var_findings(quarterly(*response))
    assert finding.startswith("The 90% bands show no clear move")


def test_an_unstable_fit_has_no_findings():
    fit = quarterly(2, 1, 3).fit
    assert list(var_findings(Reading(fit)))
    unstable = replace(fit, info=fit.info.with_columns(is_stable=False))
    assert not list(var_findings(Reading(unstable)))
