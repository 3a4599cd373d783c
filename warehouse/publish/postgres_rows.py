"""DuckDB's names, types and values as PostgreSQL takes them."""

import hashlib
from collections.abc import Iterator
from io import BytesIO

import duckdb

from vintagelab.warehouse.build.fingerprints import count_and_hash, fingerprint
from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.errors import WarehouseError, cause_of
from vintagelab.warehouse.publish.tables import Column, Table
from vintagelab.warehouse.quoting import identifier

_LONGEST_NAME_BYTES = 63
_BATCH_ROWS = 50_000
# Spelt as PostgreSQL's format_type spells them, so that they can be compared.
_TYPES = {
    "BOOLEAN": "boolean",
    "TINYINT": "smallint",
    "SMALLINT": "smallint",
    "INTEGER": "integer",
    "BIGINT": "bigint",
    "HUGEINT": "numeric(39,0)",
    "UTINYINT": "smallint",
    "USMALLINT": "integer",
    "UINTEGER": "bigint",
    "UBIGINT": "numeric(20,0)",
    "UHUGEINT": "numeric(39,0)",
    "FLOAT": "real",
    "DOUBLE": "double precision",
    "DATE": "date",
    "TIME": "time without time zone",
    "TIME WITH TIME ZONE": "time with time zone",
    "TIMESTAMP": "timestamp without time zone",
    "TIMESTAMP_S": "timestamp without time zone",
    "TIMESTAMP_MS": "timestamp without time zone",
    "TIMESTAMP_NS": "timestamp without time zone",
    "TIMESTAMP WITH TIME ZONE": "timestamp with time zone",
    "INTERVAL": "interval",
    "UUID": "uuid",
    "BLOB": "bytea",
}


def table_name(label: str) -> str:
    """`marts.lexis` is `marts_lexis`, as the copy has one schema."""
    return postgres_name(label.replace(".", "_", 1))


def postgres_name(name: str) -> str:
    """PostgreSQL would cut a long name silently, and so make two names alike."""
    encoded = name.encode()
    if len(encoded) <= _LONGEST_NAME_BYTES:
        return name
    ending = f"_{hashlib.sha256(encoded).hexdigest()[:8]}"
    return encoded[: _LONGEST_NAME_BYTES - len(ending)].decode(errors="ignore") + ending


def postgres_type(duckdb_type: str) -> str:
    if _is_plain_list(duckdb_type):
        return f"{postgres_type(duckdb_type.removesuffix('[]'))}[]"
    if duckdb_type.startswith("DECIMAL") and not _is_nested(duckdb_type):
        return duckdb_type.replace("DECIMAL", "numeric")
    return _TYPES.get(duckdb_type, "text")


def csv_batches(warehouse: Warehouse, table: Table) -> Iterator[memoryview]:
    """The rows for COPY. Each value is quoted, so that NULL differs from ''."""
    from pyarrow import csv

    values = ", ".join(f"{_value(c)} as c{i}" for i, c in enumerate(table.columns))
    result = warehouse.execute(f"select {values} from ({table.select})")
    try:
        for batch in result.to_arrow_reader(_BATCH_ROWS):
            text = BytesIO()
            csv.write_csv(batch, text, csv.WriteOptions(include_header=False))
            yield text.getbuffer()
    except duckdb.Error as error:
        raise WarehouseError(cause_of(error)) from error


def content_hash(warehouse: Warehouse, table: Table) -> str:
    """Of the columns and the rows, whatever their order."""
    columns = [(column.name, column.type) for column in table.columns]
    return fingerprint(columns, count_and_hash(warehouse, f"({table.select})"))


def _value(column: Column) -> str:
    name = identifier(column.name)
    if not _is_plain_list(column.type):
        return _text(name, column.type)
    item = _text("item", column.type.removesuffix("[]"))
    quoted = rf"""'"' || replace(replace({item}, '\', '\\'), '"', '\"') || '"'"""
    items = f"list_transform({name}, lambda item: coalesce({quoted}, 'NULL'))"
    return f"'{{' || array_to_string({items}, ',') || '}}'"


def _text(value: str, duckdb_type: str) -> str:
    if duckdb_type == "BLOB":
        return rf"'\x' || hex({value})"
    if _is_nested(duckdb_type):
        return f"cast(to_json({value}) as varchar)"
    text = f"cast({value} as varchar)"
    if postgres_type(duckdb_type) == "text":  # PostgreSQL's text cannot hold a NUL.
        return f"replace({text}, chr(0), chr(65533))"
    return text


def _is_nested(duckdb_type: str) -> bool:
    return duckdb_type.endswith("]") or duckdb_type.startswith(("STRUCT", "MAP"))


def _is_plain_list(duckdb_type: str) -> bool:
    return duckdb_type.endswith("[]") and not _is_nested(duckdb_type[:-2])
