"""The report as its reader meets it: in a browser, with no network."""

import pytest

from support.reports import AWKWARD, Page
from support.services.browser import Reader, chromium

KIND = "kind_a_b_0_script"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def opened(browser, awkward):
    return Reader(browser, awkward.folder / "report.html")


@pytest.fixture
def reader(opened):
    yield opened
    assert opened.console == []
    assert all(url.startswith(("file:", "blob:")) for url in opened.requests)


def figure(reader, section, title):
    return reader.section(section).locator("figure", has_text=title).first


def tooltip_at_the_end(reader, chart):
    chart.scroll_into_view_if_needed()
    box = chart.locator("svg").bounding_box()
    for left in (30, 10):
        middle = box["y"] + box["height"] / 2
        reader.page.mouse.move(box["x"] + box["width"] - left, middle)
    return " ".join(reader.page.inner_text("#vg-tooltip-element.visible").split())


@pytest.mark.long
def test_a_polish_phone_draws_every_chart_and_none_widens_the_page(browser, planted):
    reader = Reader(browser, planted.folder / "report.html", "pl-PL", width=360)
    # Book 2, vintages 3, and for each model two components and one vintage.
    charts = reader.page.locator(".chart").count()
    assert charts == len(Page.of(planted).drawings["charts"]) >= 11
    assert (reader.undrawn(), reader.console) == ([], [])
    assert reader.page.evaluate("document.documentElement.scrollWidth") == 360
    text = reader.page.text_content("main")
    assert "Jan 2020" in text
    assert "Dec 2019" not in text
    assert reader.page.locator("#picker").count() == 0

    reader.page.get_by_role("button", name="Contents").click()
    reader.page.locator("nav").get_by_text("Vintages", exact=True).click()
    assert not reader.page.is_visible("nav")
    assert 0 < reader.section("Vintages").bounding_box()["y"] < 100

    # Where decimals take a comma, a download has semicolons.
    *_, rows = reader.download(figure(reader, "The book", "NPL ratio"), ";")
    assert rows[1] == ["2020-01-01", "0,1", "1000"]
    reader.page.close()


def test_awkward_names_are_drawn_as_text(reader):
    reader.pick("Whole book")
    assert reader.undrawn() == []
    assert reader.page.title() == "</title>=Łódź, 31 March 2024"
    assert reader.page.locator("b, i, r").count() == 0
    gaps = figure(reader, "Segments and policies", "against the rest")
    labels = gaps.locator("svg text").all_text_contents()
    assert set(AWKWARD) <= {label.removesuffix(" (thin)") for label in labels}
    legends = reader.section("The economy").locator(".role-legend-label text")
    assert "constructor" in legends.all_text_contents()


def test_the_picker_switches_sentences_tables_and_charts_and_back(reader):
    # Łódź has 4 + 1 loans in 10 in default, which is the book's mean, so take O'Brien.
    for label, rate, outstanding in (
        (f"{KIND}: O'Brien", "30.00%", "15,000"),
        ("Whole book", "50.00%", "135,000"),
    ):
        reader.pick(label)
        assert reader.undrawn() == []
        sentence = f"ratio is {rate} of {outstanding} outstanding"
        assert sentence in reader.section("Findings").inner_text()
        years = figure(reader, "Vintages", "by year of granting")
        assert years.locator("td:last-child").all_inner_texts() == [rate, rate]
        tip = tooltip_at_the_end(reader, figure(reader, "The book", "NPL ratio"))
        assert tip == f"End of Mar 2024 NPL ratio {rate} Outstanding {outstanding}"


def test_every_section_says_what_it_is_of_while_a_segment_is_picked(reader):
    label = f"{KIND}: </script><b>"
    reader.pick(label)
    headings = reader.page.locator("main > section > h2").all_inner_texts()
    assert f"Vintages {label}" in headings
    assert "The economy Whole book" in headings
    assert all(heading.endswith((label, "Whole book")) for heading in headings)
    following = [h.removesuffix(f" {label}") for h in headings if h.endswith(label)]
    marked = reader.page.locator("nav .follows").all_inner_texts()
    assert marked == ["Findings", *following]
    assert reader.page.locator("b").count() == 0

    reader.page.emulate_media(media="print")
    assert not reader.page.is_visible("#picker")
    assert label in figure(reader, "Vintages", "Bad share by age").inner_text()
    reader.page.emulate_media(media="screen")


def test_a_download_has_the_segments_numbers_and_no_formula(reader):
    reader.pick(f"{KIND}: =1+1")
    name, content, rows = reader.download(figure(reader, "The book", "NPL ratio"))
    assert name == "npl-ratio-kind-a-b-0-script-1-1.csv"
    assert content.startswith(b"\xef\xbb\xbf")
    assert rows[0] == ["Attribute", "Segment", "Period", "NPL ratio", "Outstanding"]
    assert rows[1] == [KIND, "'=1+1", "2023-01-01", "0.1", "1000"]
    assert rows[15:] == [[KIND, "'=1+1", "2024-03-01", "0.2", "15000"]]

    # The mean is a layer with rows of its own: 14 vintages at 10%, and one at 20%.
    *_, rows = reader.download(figure(reader, "Vintages", "Bad share by age"))
    means = [row[rows[0].index("Mean")] for row in rows[1:]]
    assert float(next(filter(None, means))) == pytest.approx(1.6 / 15, abs=1e-6)


def test_awkward_text_is_inert_in_a_download_and_negative_numbers_are_not(reader):
    reader.pick("Whole book")
    gaps = figure(reader, "Segments and policies", "against the rest")
    _, _, (header, *rows) = reader.download(gaps)
    gap = {row[0].removesuffix(" (thin)"): row[header.index("Gap")] for row in rows}
    assert set(gap) == {*AWKWARD, "'=1+1"} - {"=1+1"}
    # The first segment has 4 defaults in 10 fewer than the mean of 9 segments.
    assert float(gap[AWKWARD[0]]) == pytest.approx(-0.4 * 9 / 8)
