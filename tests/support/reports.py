"""Reading a report as its user would."""

import json
import zlib
from base64 import b64decode
from html.parser import HTMLParser

from vintagelab.pipelines.report import findings

# Text that HTML, a spreadsheet, SQL, Vega or JavaScript could take for something else.
AWKWARD = (
    *("</script><b>", "=1+1", "O'Brien", 'a"; drop table x', "Łódź"),
    *("a.b[0]\\", "<r>x</r>", "constructor", "__proto__"),
)


class Page(HTMLParser):
    """A page's visible text, table rows, tags and chart data."""

    def __init__(self, html):
        super().__init__()
        self.text, self.rows, self.tags, self.drawings = "", [], [], None
        self.views = {}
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
        if tag == "script" and attributes.get("type") == "text/plain":
            view = json.loads(zlib.decompress(b64decode(data)))
            if "label" in view:
                self.views[view["label"]] = view
            else:
                self.drawings = view
        if tag in ("td", "th"):
            self.rows[-1].append(data)
        if tag not in ("script", "style"):
            self.text += data

    def pick(self, label):
        """The parts that change when a segment is picked, such as `product: auto`."""
        page = Page("".join(self.views[label]["html"].values()))
        page.drawings = self.views[label]
        return page

    def chart_data(self, *fields):
        """The columns of the first chart that has all these fields."""
        tables = self.drawings["tables"]
        return next(table for table in tables if set(fields) <= set(table))


def findings_of(book):
    with book.reader() as warehouse:
        return findings(warehouse)
