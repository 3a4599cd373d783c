"""What `vintagelab sql --format csv` hands to a spreadsheet."""

import csv
import io
import sys

from support.reports import AWKWARD
from vintagelab.pipelines.cli import app
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier, literal

FORMULAS = ("=1+1", "+a", "-1+1", "@a", " =1", "\t=1", "-inf", "-1_0", "＝1")
HARMLESS = (*(t for t in AWKWARD if t not in FORMULAS), "a\r=1", "a\n=1", "-1.5e3")


def test_csv_keeps_names_and_values_as_text_in_any_locale(book, monkeypatch):
    Warehouse.open(book.warehouse).close()
    config = book.source("any", "table", "x\n1").save()
    texts = (*FORMULAS, *HARMLESS)
    cells = ", ".join(f"{literal(text)} as {identifier(text)}" for text in texts)
    # As on Windows, when output goes to a file.
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    command = ["sql", f"select {cells}", "--format", "csv", "--config", str(config)]
    app(command, standalone_mode=False)
    sys.stdout.flush()
    printed = io.StringIO(sys.stdout.buffer.getvalue().decode(), newline="")
    expected = [*(f"'{text}" for text in FORMULAS), *HARMLESS]
    assert list(csv.reader(printed)) == [expected, expected]
