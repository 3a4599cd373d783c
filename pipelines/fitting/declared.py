"""The result tables that our models declare, which exist before any fit."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, get_type_hints

from vintagelab.pipelines.fitting.registry import MODEL_KINDS, family_of, model_function
from vintagelab.pipelines.fitting.tables import Layout
from vintagelab.pipelines.history.lineage import code_digest
from vintagelab.pipelines.process.cache import keep, kept

if TYPE_CHECKING:
    from vintagelab.models.results import Table

_CACHE = "result-tables.json"
_SQL_TYPES = {
    "Boolean": "BOOLEAN",
    "Date": "DATE",
    "Float64": "DOUBLE",
    "Int32": "INTEGER",
    "Int64": "BIGINT",
    "String": "VARCHAR",
}


def result_of(kind: str) -> type:
    result: type = get_type_hints(model_function(kind))["return"]
    return result


def frames_of(kind: str) -> dict[str, "Table"]:
    from vintagelab.models.results import tables_of

    return tables_of(result_of(kind))


def declared_layouts() -> list[Layout]:
    """Importing every model takes seconds, which a build of the marts should not."""
    code, layouts = json.loads(kept(_CACHE) or "[null, null]")
    if code != code_digest():
        layouts = [vars(layout) for layout in {x.name: x for x in _layouts()}.values()]
        keep(_CACHE, json.dumps([code_digest(), layouts]))
    return [Layout(**layout) for layout in layouts]


def _layouts() -> Iterator[Layout]:
    """Kinds of one family may share a table. Those that take segments come last."""
    for kind, entry in sorted(MODEL_KINDS.items(), key=lambda x: x[1].has_segments):
        for attribute, table in frames_of(kind).items():
            columns = {
                column: (_SQL_TYPES[str(dtype)], meaning)
                for column, (dtype, meaning) in table.columns.items()
            }
            name = f"{family_of(kind)}_{attribute}"
            yield Layout(
                name, table.description, entry.has_segments, columns, table.key
            )
