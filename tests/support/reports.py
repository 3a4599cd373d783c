"""Reading a report as its user would, and opening it in a browser."""

import json
import os
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

from vintagelab.pipelines.report import findings
from vintagelab.warehouse import Warehouse


class Page(HTMLParser):
    """A page's visible text, table rows, tags and chart data."""

    def __init__(self, html):
        super().__init__()
        self.text, self.rows, self.tags, self.drawings = "", [], [], None
        self._inside = None, {}
        self.feed(html)

    @classmethod
    def of(cls, book):
        return cls((book.folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self._inside = tag, dict(attributes)
        self.tags.append(self._inside)
        if tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        self._inside = None, {}

    def handle_data(self, data):
        tag, attributes = self._inside
        if attributes.get("id") == "drawings":
            self.drawings = json.loads(data)
        if tag in ("td", "th"):
            self.rows[-1].append(data)
        if tag not in ("script", "style"):
            self.text += data

    def chart_data(self, *fields):
        """The columns of the first chart that has all these fields."""
        tables = self.drawings["tables"]
        return next(table for table in tables if set(fields) <= set(table))


def findings_of(book):
    with Warehouse.open(book.warehouse, read_only=True) as warehouse:
        return findings(warehouse)


def in_browser(path, profile):
    """The page once its scripts have run, and what they wrote to the console."""
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("there is no Chromium on PATH")
    flags = """
        --headless --disable-gpu --disable-quic --no-first-run --disable-sync
        --disable-background-networking --disable-component-update
        --enable-logging=stderr --virtual-time-budget=60000 --dump-dom"""
    command = [browser, *flags.split(), f"--user-data-dir={profile}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    done = subprocess.run(
        [*command, path.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        check=True,
        # West of Greenwich, where a date read as local time falls a day early.
        env={**os.environ, "TZ": "America/Los_Angeles"},
    )
    console = [line for line in done.stderr.splitlines() if ":CONSOLE" in line]
    return Page(done.stdout), console
