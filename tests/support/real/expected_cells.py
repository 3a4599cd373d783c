"""The tables of the reference data's `expected.md`, computed without this project."""

import re
from decimal import Decimal
from itertools import groupby


def expected_tables(reference_data, title):
    """The tables under the numbered heading with `title`, as lists of dictionaries."""
    text = (reference_data / "loans" / "expected.md").read_text(encoding="utf-8")
    (section,) = (s for s in text.split("\n## ") if re.match(rf"\d.*{title}", s))
    blocks = groupby(section.splitlines(), lambda line: line.startswith("|"))
    return [_table(list(lines)) for is_table, lines in blocks if is_table]


def six_places(rate):
    return Decimal(f"{rate:.6f}")


def _table(lines):
    header, _, *rows = ([c.strip() for c in n.strip("|").split("|")] for n in lines)
    assert rows, f"no rows under {header}"
    return [dict(zip(header, map(_value, row), strict=True)) for row in rows]


def _value(text):
    if "-" in text[1:]:
        return text
    return Decimal(text) if "." in text else int(text)
