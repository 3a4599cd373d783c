"""The data dictionary as a Markdown page."""

import re
from collections.abc import Iterator
from typing import Any

from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.errors import WarehouseError

Columns = list[dict[str, Any]]

_SCHEMAS = ("marts", "results", "model_inputs", "inputs", "meta", "checks")
_TWIN = "_by_segment"
_OPENING = """\
# Data dictionary

`vintagelab dictionary` writes this page from the comments on the tables. The same text
is in `meta.dictionary`. Search for a column's name: its row gives the meaning, and the
file under `sql/` or the model that computes it.

To pool a rate, sum the counts or amounts in its formula, then apply the formula. Never
average it. `history` has the tables of `results`, with every good run.
"""
_CODE_OR_MARKUP = re.compile(r"(`[^`]+`)|[\\`<&*~]|\](?=\()|(?<!\w)_|_(?!\w)")


def dictionary_page(warehouse: Warehouse) -> str:
    """The public tables and columns, users' own included."""
    if not warehouse.columns("meta.dictionary"):
        raise WarehouseError(
            "The warehouse is older than its dictionary. Run `vintagelab refresh`."
        )
    schemas: dict[str, dict[str, Columns]] = {schema: {} for schema in _SCHEMAS}
    for column in warehouse.rows("from meta.dictionary"):
        if column["schema_name"] in schemas:
            tables = schemas[column["schema_name"]]
            tables.setdefault(column["table_name"], []).append(column)
    return "\n".join(_page({name: found for name, found in schemas.items() if found}))


def _page(schemas: dict[str, dict[str, Columns]]) -> Iterator[str]:
    yield _OPENING
    for schema, tables in schemas.items():
        links = (_link(schema, name) for name in tables if not _is_twin(name, tables))
        yield f"**{schema}**: {', '.join(links)}\n"
    for schema, tables in schemas.items():
        for name, columns in tables.items():
            if not _is_twin(name, tables):
                yield f"## {_name(f'{schema}.{name}')}\n"
                yield f"{_text(columns[0]['table_description'])}\n"
                yield _table(columns)
                if _is_twin(name + _TWIN, tables):
                    yield from _twin(tables[name + _TWIN], columns)


def _is_twin(name: str, tables: dict[str, Columns]) -> bool:
    whole = name.removesuffix(_TWIN)
    return name != whole and name in tables and whole in tables


def _twin(twin: Columns, whole: Columns) -> Iterator[str]:
    """Only what sets a `_by_segment` table apart, which halves the page."""
    told = {(column["column_name"], column["description"]) for column in whole}
    own = [c for c in twin if (c["column_name"], c["description"]) not in told]
    names = {column["column_name"] for column in twin}
    lacks = [_name(c["column_name"]) for c in whole if c["column_name"] not in names]
    name = _name(f"{twin[0]['schema_name']}.{twin[0]['table_name']}")
    less = f", less {', '.join(lacks)}" if lacks else ""
    yield f"{name} has the same columns{less}{', with these:' if own else '.'}\n"
    if own:
        yield _table(own)


def _table(columns: Columns) -> str:
    rows = [("Column", "Type", "Meaning", "Defined in"), ("---",) * 4]
    rows += [
        (
            _name(column["column_name"]),
            _text(column["data_type"]),
            _text(column["description"]),
            _text((column["defined_in"] or "").removeprefix("sql/")),
        )
        for column in columns
    ]
    cells = ((cell.replace("|", r"\|") for cell in row) for row in rows)
    return "".join(f"| {' | '.join(row)} |\n" for row in cells)


def _link(schema: str, name: str) -> str:
    if not re.fullmatch(r"\w+", name):
        return _text(name)
    return f"[{_text(name)}](#{schema}{name.lower()})"


def _name(name: str) -> str:
    if re.fullmatch(r"[\w.]+", name):
        return f"`{name}`"
    return _text(name)


def _text(text: str | None) -> str:
    """One line, in which only `code` is markup."""
    line = " ".join((text or "").split())
    return _CODE_OR_MARKUP.sub(lambda found: found[1] or f"\\{found[0]}", line)
