"""The result tables that the models declare.

Importing every model takes seconds, so a build of the marts reads `tables.toml`, a
generated copy. A test holds it equal to the models. To write it afresh:

    python -m vintagelab.pipelines.fitting.declared
"""

import json
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, get_type_hints

from vintagelab.pipelines.fitting.registry import MODEL_KINDS, family_of, model_function
from vintagelab.pipelines.fitting.tables import Layout

if TYPE_CHECKING:
    from vintagelab.models.results import Table

COPY = Path(__file__).with_name("tables.toml")
_SQL_TYPES = {
    "Boolean": "boolean",
    "Date": "date",
    "Float64": "double",
    "Int32": "integer",
    "Int64": "bigint",
    "String": "varchar",
}


def frames_of(kind: str) -> dict[str, "Table"]:
    from vintagelab.models.results import tables_of

    return tables_of(get_type_hints(model_function(kind))["return"])


def layouts_of(kinds: Iterable[str]) -> Iterator[Layout]:
    """From the models themselves. Kinds of one family may repeat a table."""
    for kind in kinds:
        for attribute, table in frames_of(kind).items():
            columns = {
                column: (_SQL_TYPES[str(dtype)], meaning)
                for column, (dtype, meaning) in table.columns.items()
            }
            name, entry = f"{family_of(kind)}_{attribute}", MODEL_KINDS[kind]
            yield Layout(name, table.description, entry.has_segments, columns)


def all_layouts() -> list[Layout]:
    """From the copy. Only a kind that is newer than the copy is imported."""
    copy = tomllib.loads(COPY.read_text(encoding="utf-8"))
    newer = [kind for kind in MODEL_KINDS if kind not in copy["kinds"]]
    copied = [Layout(name, **entry) for name, entry in copy["tables"].items()]
    return [*copied, *layouts_of(newer)]


def as_toml() -> str:
    with_twins_last = sorted(layouts_of(MODEL_KINDS), key=lambda x: x.has_segments)
    lines = [
        f"# Generated: python -m {__package__}.declared",
        f"kinds = {_toml(list(MODEL_KINDS))}",
    ]
    for name, layout in sorted({x.name: x for x in with_twins_last}.items()):
        lines += [
            f"\n[tables.{name}]",
            f"description = {_toml(layout.description)}",
            f"has_segments = {_toml(layout.has_segments)}",
            *(f"columns.{key} = {_toml(pair)}" for key, pair in layout.columns.items()),
        ]
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


if __name__ == "__main__":
    COPY.write_text(as_toml(), encoding="utf-8")
