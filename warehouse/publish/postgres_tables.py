"""Our tables in a PostgreSQL schema: what stands there, and how it has to change."""

from dataclasses import dataclass

from vintagelab.warehouse.publish.postgres_rows import postgres_name, postgres_type
from vintagelab.warehouse.publish.postgres_server import Connection
from vintagelab.warehouse.publish.tables import Table
from vintagelab.warehouse.quoting import identifier, literal


@dataclass(frozen=True)
class Shape:
    """A table without its rows, in PostgreSQL's names and types."""

    description: str | None
    types: dict[str, str]
    meanings: dict[str, str | None]


def shape_of(table: Table) -> Shape:
    return Shape(
        table.description or None,
        {postgres_name(c.name): postgres_type(c.type) for c in table.columns},
        {postgres_name(c.name): c.description or None for c in table.columns},
    )


def standing_shapes(connection: Connection, schema: str) -> dict[str, Shape]:
    """Every table and view in the schema, whoever made it."""
    shapes: dict[str, Shape] = {}
    for name, description, column, kind, meaning in connection.execute(f"""
        select relname, obj_description(pg_class.oid, 'pg_class'), attname,
            format_type(atttypid, atttypmod), col_description(pg_class.oid, attnum)
        from pg_class
        join pg_namespace on pg_namespace.oid = relnamespace
        left join pg_attribute
            on attrelid = pg_class.oid and attnum > 0 and not attisdropped
        where nspname = {literal(schema)}"""):
        shape = shapes.setdefault(name, Shape(description, {}, {}))
        if column is not None:
            shape.types[column], shape.meanings[column] = kind, meaning
    return shapes


def create_sql(table: str, shape: Shape) -> str:
    columns = (f"{identifier(name)} {kind}" for name, kind in shape.types.items())
    return f"create table {table} ({', '.join(columns)}); {identity_sql(table)}"


def identity_sql(table: str) -> str:
    """Under a publication, a table with no key refuses DELETE without this."""
    return f"alter table {table} replica identity full"


def lacking_identity(connection: Connection, schema: str) -> set[str]:
    """The schema's tables that are in a publication, and would refuse DELETE."""
    rows = connection.execute(f"""
        select tablename from pg_publication_tables
        join pg_class on oid = to_regclass(format('%I.%I', schemaname, tablename))
        where schemaname = {literal(schema)} and relreplident <> 'f' and not exists (
            select from pg_index where indrelid = pg_class.oid
                and (indisreplident or indisprimary and relreplident = 'd')
        )""")
    return {name for (name,) in rows}


def alter_sql(table: str, old: Shape, new: Shape) -> str:
    """Change the table in place, which keeps its grants. Its rows must go after."""
    changes = [f"drop column {identifier(c)}" for c in old.types if c not in new.types]
    for name, kind in new.types.items():
        if name not in old.types:
            changes.append(f"add column {identifier(name)} {kind}")
        elif old.types[name] != kind:
            changes.append(f"alter column {identifier(name)} type {kind} using null")
    return f"alter table {table} {', '.join(changes)}"


def describe_sql(table: str, old: Shape | None, new: Shape) -> str:
    """Only what differs, as a comment has to wait for a vacuum."""
    old = old or Shape(None, {}, {})
    statements = [
        f"comment on column {table}.{identifier(name)} is {literal(meaning)}"
        for name, meaning in new.meanings.items()
        if old.meanings.get(name) != meaning
    ]
    if old.description != new.description:
        statements.append(f"comment on table {table} is {literal(new.description)}")
    return ";".join(statements)
