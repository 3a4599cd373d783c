import json
from importlib.resources import files

import jsonschema
import pytest

from support.reports import Page, findings_of, in_browser
from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.report import write_report
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.errors import NotBuilt


def write(book, path):
    with Warehouse.open(book.warehouse, read_only=True) as warehouse:
        return write_report(warehouse, path)


def test_a_browser_draws_every_chart_with_a_silent_console(planted, tmp_path):
    page, console = in_browser(planted.folder / "report.html", tmp_path)
    states = [
        attributes.get("data-state")
        for _, attributes in page.tags
        if "chart" in attributes.get("class", "").split()
    ]
    # Book 2, vintages 3, and for each model two components and one vintage.
    assert len(states) == len(page.drawings["charts"]) >= 11
    assert set(states) == {"drawn"}
    assert [tag for tag, _ in page.tags].count("svg") >= len(states)
    assert console == []
    assert "Jan 2020" in page.text
    assert "Dec 2019" not in page.text
    assert not any("NaN" in tag.get("d", "") for _, tag in page.tags)


def test_every_spec_is_valid_vega_lite(planted):
    schema = files("altair") / "vegalite/v6/schema/vega-lite-schema.json"
    validator = jsonschema.Draft7Validator(json.loads(schema.read_bytes()))
    drawings = Page.of(planted).drawings
    for chart in drawings["charts"]:
        frame = {"data": {"values": []}, "config": drawings["theme"]}
        validator.validate(chart["spec"] | frame)


def test_the_page_refers_to_nothing_outside_itself(planted):
    tags = [attributes for _, attributes in Page.of(planted).tags]
    links = [tag[key] for tag in tags for key in ("src", "href") if key in tag]
    targets = {f"#{tag['id']}" for tag in tags if "id" in tag}
    assert set(links) - targets == {"data:,"}
    assert any("default-src 'none'" in tag.get("content", "") for tag in tags)


def test_users_text_stays_text(planted):
    page = Page.of(planted)
    assert ["</script><b>Łódź O'Brien", "apc.intrinsic", "Up to date."] in page.rows
    assert "b" not in [tag for tag, _ in page.tags]


def test_the_page_opens_with_the_findings(planted):
    text = Page.of(planted).text
    places = [text.index(finding) for finding in findings_of(planted)]
    assert places == sorted(places)
    assert places[-1] < text.index("A loan is in default when")


def test_the_same_warehouse_gives_the_same_bytes_in_a_new_folder(planted, tmp_path):
    path = tmp_path / "new" / "folder" / "risk.html"
    assert write(planted, path) == path
    assert path.read_bytes() == (planted.folder / "report.html").read_bytes()
    assert list(path.parent.iterdir()) == [path]


def test_a_path_that_cannot_be_written_is_named_and_leaves_nothing(planted, tmp_path):
    (tmp_path / "report.html").mkdir()
    with pytest.raises(ConfigError, match=r"Cannot write the report to .*report\.html"):
        write(planted, tmp_path / "report.html")
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]


def test_a_warehouse_with_no_marts_asks_for_a_refresh(book):
    Warehouse.open(book.warehouse).close()
    with pytest.raises(NotBuilt, match="vintagelab refresh"):
        write(book, book.folder / "report.html")
