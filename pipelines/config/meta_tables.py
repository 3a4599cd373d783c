"""Config as `meta` tables, which is how static SQL gets its settings.

They are written whole at each build, so they need no migrations.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import identifier

_SQL_TYPES = {
    bool: "boolean",
    date: "date",
    Decimal: "decimal(18, 4)",
    float: "double",
    int: "integer",
    str: "varchar",
}


def write_settings(
    warehouse: Warehouse,
    name: str,
    section: type[BaseModel],
    rows: Iterable[BaseModel],
    first: Sequence[str] = (),
) -> None:
    """Replace `meta.<name>`, with a column for each field that has a description.

    Computed fields follow the others, and those in `first` lead. The section's
    docstring describes the table.
    """
    from vintagelab.warehouse.comments import comment_sql

    stated, computed = section.model_fields, section.model_computed_fields
    types = {key: field.annotation for key, field in stated.items()}
    types |= {k: get_type_hints(getattr(section, k).fget)["return"] for k in computed}
    meanings = {k: f.description for k, f in stated.items() if f.description}
    meanings |= {k: f.description for k, f in computed.items() if f.description}
    meanings = {key: meanings[key] for key in (*first, *meanings)}
    columns = (f"{identifier(key)} {_sql_type(types[key])}" for key in meanings)
    table = f"meta.{name}"
    warehouse.execute(f"create or replace table {table} ({', '.join(columns)})")
    warehouse.insert(
        table, ({key: getattr(row, key) for key in meanings} for row in rows)
    )
    description = " ".join((section.__doc__ or "").split())
    warehouse.execute(comment_sql("table", table, description, meanings))


def _sql_type(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is None:
        return _SQL_TYPES[annotation]
    if origin is Literal:
        return _sql_type(type(arguments[0]))
    if origin is list:
        return f"{_sql_type(arguments[0])}[]"
    return _sql_type(arguments[0])  # Of `X | None` or `Annotated[X, ...]`.
