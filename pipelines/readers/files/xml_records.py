"""XML that is a table: a root, an element for each row, and one in it for each value.

It is read a chunk at a time, as a filing may be one line of hundreds of megabytes.
"""

import codecs
import csv
import re
from collections.abc import Iterator
from pathlib import Path
from xml.parsers import expat

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.files import bounds
from vintagelab.pipelines.readers.files.text.decoding import as_utf8
from vintagelab.pipelines.readers.files.text.delimited import stage_records
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.readers.shapes.layout import Layout, check_names

_ROOT, _ROW, _VALUE = 1, 2, 3
_CHUNK = 1 << 16


def stage_xml(rows: Rows, path: Path, scratch: Path) -> None:
    """Fill `rows`. A row's line is its number, and an element it lacks is empty."""
    encoding = rows.options.encoding or _declared_encoding(path)
    path = as_utf8(path, encoding, scratch, rows.notes)
    places: dict[str, int] = {}
    csv.field_size_limit(max(csv.field_size_limit(), bounds.LINE_BYTES))
    # The last row may bring a new column, so the rows wait on disk for the width.
    with (scratch / "ragged").open("w+", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        for record in read_records(path):
            if not record.keys() <= places.keys():
                for name in record:
                    places.setdefault(name, len(places))
                check_names(list(places))
            writer.writerow([record.get(name, "") for name in places])
        if not places:
            raise DataError("it is XML with no rows of values.")
        file.seek(0)
        width = len(places)
        padded = (
            (number, cells + [""] * (width - len(cells)))
            for number, cells in enumerate(csv.reader(file), 1)
        )
        rows.presumes_point = True
        stage_records(rows, padded, Layout(list(places), 0, width), scratch)


def read_records(path: Path) -> Iterator[dict[str, str]]:
    """The rows of a UTF-8 file. The values of a repeated element are joined by |."""
    table = _Table()
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = table.start
    parser.EndElementHandler = table.end
    parser.CharacterDataHandler = table.add_text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    with path.open("rb") as file:
        chunk = file.read(_CHUNK).removeprefix(codecs.BOM_UTF8).lstrip()
        while True:
            try:
                parser.Parse(chunk, not chunk)
            except expat.ExpatError as error:
                raise DataError(
                    f"the XML is cut off or damaged ({error}). Copy it again."
                ) from error
            yield from table.finished
            table.finished.clear()
            if not chunk:
                return
            table.unfinished_bytes += len(chunk)
            if table.unfinished_bytes > bounds.LINE_BYTES:
                raise DataError(
                    f"line {parser.CurrentLineNumber} is in a row of more than "
                    f"{bounds.LINE_BYTES:,} bytes, which is the limit."
                )
            chunk = file.read(_CHUNK)


class _Table:
    """The parser's handlers, which gather elements into rows."""

    def __init__(self) -> None:
        self.finished: list[dict[str, str]] = []
        self.unfinished_bytes = 0
        self._depth = 0
        self._row_tag = self._text = ""
        self._row: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._text = ""
        if self._depth == _VALUE:
            return
        if self._depth == _ROOT and tag.lower() == "html":
            raise DataError("it is a web page, not data. Download the file again.")
        if self._depth > _VALUE:
            raise DataError(
                f"<{tag[:60]}> is nested too deep. XML must be a table: a root, an "
                "element for each row, and in that an element for each value."
            )
        if self._depth == _ROW:
            self._row_tag = self._row_tag or tag
            if tag != self._row_tag:
                raise DataError(
                    f"it has both <{self._row_tag[:60]}> and <{tag[:60]}> under its "
                    "root. XML must be a table, with rows of one kind."
                )
            self._row = {
                name: value.strip()
                for name, value in attributes.items()
                if ":" not in name and name != "xmlns"
            }

    def add_text(self, text: str) -> None:
        self._text += text

    def end(self, tag: str) -> None:
        if self._depth == _VALUE:
            name, value = tag.rpartition(":")[2], self._text.strip()
            if earlier := self._row.get(name):
                value = f"{earlier}|{value}" if value else earlier
            self._row[name] = value
        elif self._depth == _ROW:
            self.finished.append(self._row)
            self.unfinished_bytes = 0
        self._depth -= 1


def _refuse_doctype(name: str, *_: object) -> None:
    """Entities are declared there, and can read other files or fill the memory."""
    if name.lower() == "html":
        raise DataError("it is a web page, not data. Download the file again.")
    raise DataError("XML with a DOCTYPE or entities is not read. Remove the DOCTYPE.")


def _declared_encoding(path: Path) -> str | None:
    """Only a code page: an editor that saves Unicode leaves the declaration be."""
    with path.open("rb") as file:
        pattern = (
            rb"""(?i)\s*<\?xml[^>]*encoding=["'](iso-8859-[1-9]|windows-125\d)["']"""
        )
        found = re.match(pattern, file.read(200))
    return found[1].decode() if found else None
