"""The three methods on one book, compared and attributed."""

import json
from importlib.resources import files

import jsonschema
import numpy as np
import pytest

from support.books import Book
from support.reports import Page, findings_of

MONTHS, LOANS, CRISIS = 24, 200, 18


def first_day(month):
    return f"{2020 + month // 12}-{month % 12 + 1:02}-01"


def tape():
    """Each month 2% of a vintage's sound loans default for good, and once 20% do."""
    for vintage in range(MONTHS):
        bad = 0
        for month in range(vintage, MONTHS):
            bad += round((LOANS - bad) * (0.2 if month == CRISIS else 0.02))
            for loan in range(LOANS):
                yield {
                    "loan_id": f"{vintage}-{loan}",
                    "originated_on": first_day(vintage),
                    "original_principal": 100,
                    "as_of": first_day(month),
                    "principal": 100,
                    "days_past_due": 120 * (loan < bad),
                }


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("methods"))
    book.source("tape", "snapshots", list(tape()))
    full = {"window": "all", "spec": "APC", "errors": "persistent"}
    book.add("model", name="plain", kind="apc.intrinsic", **full)
    book.add("model", name="net", kind="apc.elastic_net", l1_ratio=0, **full)
    book.add("model", name="young", kind="apc.intrinsic", max_age=3, **full)
    book.add("model", name="new", kind="apc.hazard")
    book.refresh()
    return book


def said_by(book, model):
    return " ".join(text for text in findings_of(book) if f'"{model}"' in text)


def test_a_hazard_is_told_as_a_multiple_of_the_odds(compared):
    said = said_by(compared, "new")
    assert "peaked in July 2021. It raised the odds of default by a factor of" in said
    # Odds of 1/4 against 1/49, less the crisis's own share of the average month.
    factor = float(said.split("a factor of ")[1].split()[0])
    assert factor == pytest.approx(12.25 ** (23 / 24), rel=0.1)


def test_the_years_change_is_the_books_under_every_convention(compared):
    rows = [row for row in tape() if row["as_of"] in (first_day(11), first_day(23))]
    start, end = (
        100 * np.mean([row["days_past_due"] > 0 for row in rows if row["as_of"] == day])
        for day in (first_day(11), first_day(23))
    )
    splits = [
        [float(cell.replace("−", "-")) for cell in row[1:]]
        for row in Page.of(compared).rows
        if row[0].startswith(("Put where", "Kept out"))
    ]
    assert len(splits) == 3 * 4
    for *parts, change in splits:
        assert change == round(end - start, 2)
        assert sum(parts) == pytest.approx(change, abs=6 * 0.005)
    # The published split misleads as to cause, so it is shown and is no finding.
    assert "the NPL ratio rose by" not in said_by(compared, "plain")


def test_a_window_on_little_of_the_book_says_so(compared):
    # It holds 4 of 12 vintages, and then 4 of 24.
    assert "33.33% of the book at the start and 16.67%" in Page.of(compared).text


def test_only_models_of_one_measure_share_a_chart(compared):
    page = Page.of(compared)
    models = page.chart_data("fit", "detrended")["fit"]
    assert set(models) == {"plain", "net", "young"}
    assert ["new", "Hazard", "the odds of default"] in [row[:3] for row in page.rows]
    assert "Its correlation with the intrinsic method is" in page.text


def test_the_charts_are_valid_vega_lite(compared):
    schema = files("altair") / "vegalite/v6/schema/vega-lite-schema.json"
    validator = jsonschema.Draft7Validator(json.loads(schema.read_bytes()))
    specs = [chart["spec"] for chart in Page.of(compared).drawings["charts"]]
    overlay = next(spec for spec in specs if "'field': 'fit'" in str(spec))
    validator.validate(overlay | {"data": {"values": []}})
