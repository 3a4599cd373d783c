"""Opening a report in headless Chromium, with no network."""

import csv
import io
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

_PATIENCE = 240_000  # milliseconds


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("there is no Chromium on PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


class Reader:
    """A report with all its charts drawn. `page` is Playwright's."""

    def __init__(self, browser, path, locale="en-GB", width=1280):
        self.console, self.requests = [], []
        self.page = browser.new_page(
            offline=True,
            locale=locale,
            viewport={"width": width, "height": 800},
            # West of Greenwich, where a date read as local time falls a day early.
            timezone_id="America/Los_Angeles",
        )
        self.page.set_default_timeout(_PATIENCE)
        self.page.on("console", lambda message: self.console.append(message.text))
        self.page.on("pageerror", lambda error: self.console.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(path.as_uri())
        self.wait()

    def wait(self):
        self.page.wait_for_selector("body[data-ready]")

    def pick(self, label):
        self.page.select_option("#picker", label=label)
        self.wait()

    def section(self, title):
        heading = self.page.locator("h2", has_text=title)
        return self.page.locator("section").filter(has=heading).first

    def undrawn(self):
        """The captions of charts that failed, have no mark, or have a broken one."""
        return self.page.locator(".chart").evaluate_all("""
            charts => charts.filter(chart =>
                chart.dataset.state !== "drawn"
                || !chart.querySelector(".role-mark > *")
                || chart.querySelector("[d*=NaN], [transform*=NaN]")
            ).map(chart => chart.parentElement.innerText)""")

    def download(self, figure, separator=","):
        """The name of a chart's CSV file, its bytes and its rows."""
        with self.page.expect_download() as saved:
            figure.locator(".download").click()
        content = saved.value.path().read_bytes()
        text = io.StringIO(content.decode("utf-8-sig"), newline="")
        rows = list(csv.reader(text, delimiter=separator))
        return saved.value.suggested_filename, content, rows
