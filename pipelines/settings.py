"""Config as `meta` tables, which is how static SQL gets its settings.

They are written whole at each build, so they need no migrations.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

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
    warehouse: Warehouse, name: str, section: type[BaseModel], rows: Iterable[BaseModel]
) -> None:
    """Replace `meta.<name>`, with a column for each field that has a description.

    The section's docstring describes the table.
    """
    from vintagelab.warehouse.comments import comment_sql

    fields = {k: f for k, f in section.model_fields.items() if f.description}
    columns = (f"{identifier(k)} {_sql_type(f.annotation)}" for k, f in fields.items())
    table = f"meta.{name}"
    warehouse.execute(f"create or replace table {table} ({', '.join(columns)})")
    warehouse.insert(
        table, ({key: getattr(row, key) for key in fields} for row in rows)
    )
    meanings = {key: str(field.description) for key, field in fields.items()}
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
