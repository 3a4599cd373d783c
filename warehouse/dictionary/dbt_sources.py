"""A dbt `sources.yml` for the tables that a published copy holds by default.

dbt reads the file as YAML and then renders its strings with Jinja, so users' text is
escaped for both.
"""

import json
import re
from collections.abc import Iterator
from itertools import groupby

from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.publish.postgres_rows import table_name
from vintagelab.warehouse.publish.tables import (
    USUAL_TABLES,
    Table,
    all_tables,
    chosen_tables,
)

_OPENING = """\
# Written by `vintagelab dictionary --format dbt`, for a published DuckDB file or
# PostgreSQL schema. Variables: vintagelab_database, and for PostgreSQL
# vintagelab_schema. data_type is DuckDB's.
version: 2

sources:"""
_DATABASE = "{{ var('vintagelab_database', target.database) }}"
_POSTGRES_SCHEMA = "{{ var('vintagelab_schema', 'vintagelab') }}"
# JSON's strings are YAML's, but YAML refuses these characters or takes them as breaks.
_UNPRINTABLE = re.compile(r"[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def dbt_sources(warehouse: Warehouse) -> str:
    tables = chosen_tables(all_tables(warehouse), USUAL_TABLES, (), loan_level=False)
    lines = [_OPENING]
    for schema, found in groupby(tables, lambda table: table.schema):
        lines += [
            f"  - name: vintagelab_{schema}",
            f"    database: {_quoted(_DATABASE)}",
            f"    schema: {_quoted(_by_target(_POSTGRES_SCHEMA, schema))}",
            "    quoting: {identifier: true}",
            "    tables:",
            *(line for table in found for line in _table(table)),
        ]
    return "\n".join(lines) + "\n"


def _table(table: Table) -> Iterator[str]:
    identifier = _by_target(_inert(table_name(table.label)), _inert(table.name))
    yield f"      - name: {_text(table.name)}"
    yield f"        identifier: {_quoted(identifier)}"
    yield f"        description: {_text(table.description)}"
    yield "        columns:"
    for column in table.columns:
        yield f"          - name: {_text(column.name)}"
        yield "            quote: true"
        yield f"            data_type: {_text(column.type)}"
        yield f"            description: {_text(column.description)}"


def _by_target(postgres: str, duckdb: str) -> str:
    is_postgres = "{% if target.type == 'postgres' %}"
    return is_postgres + postgres + "{% else %}" + duckdb + "{% endif %}"


def _text(text: str | None) -> str:
    return _quoted(_inert(text or ""))


def _inert(text: str) -> str:
    """Every Jinja tag opens with a brace, and a `raw` block could be closed early."""
    return text.replace("{", "{{ '{' }}")


def _quoted(text: str) -> str:
    quoted = json.dumps(text, ensure_ascii=False)
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", quoted)
