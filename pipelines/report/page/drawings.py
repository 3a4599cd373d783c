"""Charts as the page's script takes them: specs, rows by column, and CSV headings."""

import json
import re
import zlib
from base64 import b64encode
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from math import isfinite
from typing import Any

from vintagelab.models.drawing.chart import Chart, Row, Spec
from vintagelab.models.drawing.charts import THEME


class Drawings:
    """Collects charts as a template meets them."""

    def __init__(self) -> None:
        self.charts: list[dict[str, Any]] = []
        self._tables: dict[int, Sequence[Row]] = {}

    def add(self, chart: Chart) -> int:
        """The number by which the page asks for this chart."""
        sources = [chart.rows, *_layers_own_rows(chart.spec)]
        fields = dict.fromkeys(name for rows in sources if rows for name in rows[0])
        self.charts.append(
            {
                "title": chart.title,
                "spec": chart.spec,
                "table": self._number(chart.rows),
                "download": list(dict.fromkeys(map(self._number, sources))),
                "headings": _headings(chart.spec, list(fields)),
            }
        )
        return len(self.charts) - 1

    def packed(self, **more: object) -> str:
        """Deflated JSON in base64: a fifth of the size, and inert inside a page."""
        tables = [_columns(rows) for rows in self._tables.values()]
        whole = {"theme": THEME, "tables": tables, "charts": self.charts, **more}
        text = json.dumps(whole, separators=(",", ":"), default=_plain)
        return b64encode(zlib.compress(text.encode())).decode()

    def _number(self, rows: Sequence[Row]) -> int:
        self._tables.setdefault(id(rows), rows)
        return list(self._tables).index(id(rows))


def _layers_own_rows(spec: Spec) -> Iterator[Sequence[Row]]:
    """Such as a mean over the lines. A single row is only a guide, such as zero."""
    for layer in spec.get("layer", ()):
        if len(rows := layer.get("data", {}).get("values", ())) > 1:
            yield rows


def _headings(spec: Spec, fields: Sequence[str]) -> list[tuple[str, str]]:
    """The fields that the spec names, each under its tooltip's title if it has one."""
    named: set[str] = set()
    titles: dict[str, str | None] = {}
    for node in _walk(spec):
        if isinstance(node, str):
            named |= {node, *re.findall(r"datum\.(\w+)", node)}
        elif isinstance(node, dict) and isinstance(node.get("tooltip"), list):
            titles |= {tip["field"]: _title(tip) for tip in node["tooltip"]}
    shown = [f for f in dict.fromkeys([*titles, *fields]) if f in named and f in fields]
    words = [titles.get(field) or field.replace("_", " ") for field in shown]
    words = [word[:1].upper() + word[1:] for word in words]
    return [
        (field, field if words.count(word) > 1 else word)
        for field, word in zip(shown, words, strict=True)
    ]


def _title(tip: Spec) -> str | None:
    """A date's title may only lead into it, as "End of" does, and be no heading."""
    title: str = tip.get("title") or ""
    leads_in = tip.get("type") == "temporal" and re.search(r"\b(In|of|to)$", title)
    return None if leads_in else title


def _walk(node: object) -> Iterator[object]:
    yield node
    if isinstance(node, dict):
        node = [child for key, child in node.items() if key != "data"]
    if isinstance(node, list | tuple):
        for child in node:
            yield from _walk(child)


def _columns(rows: Sequence[Row]) -> dict[str, list[object]]:
    names = rows[0] if rows else ()
    return {name: _column([row[name] for row in rows]) for name in names}


def _column(values: list[object]) -> list[object]:
    # Dates and rates repeat so much that each is converted only once.
    if not all(issubclass(kind, Hashable) for kind in set(map(type, values))):
        return values
    plain = {value: _plain(value) for value in set(values)}
    return [plain[value] for value in values]


def _plain(value: object) -> object:
    if isinstance(value, float):
        # More digits than a chart can show would only make the file larger.
        digits = ".2f" if abs(value) >= 1e4 else ".6g"
        return float(format(value, digits)) if isfinite(value) else None
    if isinstance(value, Decimal):
        return float(value)
    return value.isoformat() if isinstance(value, date) else value
