"""Names and values as SQL text, so that users' text stays text.

Bound parameters would do for values, but DuckDB imports pandas to bind them,
which costs more than a whole refresh that has nothing to do.
"""

from datetime import date, datetime
from decimal import Decimal


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def relation(name: str) -> str:
    """`schema.table` with each part quoted."""
    return ".".join(identifier(part) for part in name.split(".", 1))


def literal(value: object) -> str:
    match value:
        case None:
            return "null"
        case bool() | int() | Decimal():
            return str(value)
        case float():
            return f"cast('{value!r}' as double)"
        case datetime():
            return f"timestamp '{value.isoformat(' ')}'"
        case date():
            return f"date '{value.isoformat()}'"
        case str():
            return "'" + value.replace("'", "''").replace("\0", "\ufffd") + "'"
        case list() | tuple():
            return "[" + ", ".join(literal(item) for item in value) + "]"
    raise TypeError(f"no SQL literal for {type(value).__name__}")
