"""A copy in a PostgreSQL schema, replaced in one transaction.

Tables are refilled with DELETE and COPY. Neither waits for a reader, and a query
sees all of one run. Dropping tables would lose their grants and views. TRUNCATE
would wait for every open transaction, and show an older snapshot an empty table.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psycopg
from psycopg import errors

from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.publish.postgres_rows import (
    content_hash,
    csv_batches,
    table_name,
)
from vintagelab.warehouse.publish.postgres_server import Connection, Server
from vintagelab.warehouse.publish.postgres_tables import (
    Shape,
    alter_sql,
    create_sql,
    describe_sql,
    identity_sql,
    lacking_identity,
    shape_of,
    standing_shapes,
)
from vintagelab.warehouse.publish.stamp import STAMP_COLUMNS, STAMP_TABLE, Stamp
from vintagelab.warehouse.publish.tables import Table
from vintagelab.warehouse.quoting import identifier, literal

_REGISTER = "vintagelab_tables"
_REGISTER_SHAPE = Shape(
    "The tables that vintagelab made in this schema. It changes no other.",
    {"name": "text", "relation": "regclass", "content_hash": "text", "file": "oid"},
    {
        "name": "The table's name.",
        "relation": "The table itself. Another that takes its name is not ours.",
        "content_hash": "Of its rows. While it stands, they are not sent again.",
        "file": "Where the server keeps its rows. TRUNCATE changes this.",
    },
)


@dataclass(frozen=True)
class PostgresSchema:
    server: Server
    schema: str

    def stamp(self) -> Stamp | None:
        return self.server.run(self._stamp)

    def replace(self, warehouse: Warehouse, tables: list[Table], stamp: Stamp) -> None:
        wanted = _by_name([*tables, stamp.as_table()])
        # Before the transaction, as many servers end one that sits idle.
        hashes = {name: content_hash(warehouse, t) for name, t in wanted.items()}

        def work(connection: Connection) -> None:
            self._give_identities(connection)
            with connection.transaction():
                filled = self._replace(connection, warehouse, wanted, hashes)
            # The run is published. This frees the old rows' room for the next one.
            with suppress(psycopg.Error):
                connection.execute(
                    "vacuum (analyze, skip_locked, truncate false) "
                    + ", ".join(map(self._path, [*filled, _REGISTER]))
                )

        self.server.run(work)

    def _path(self, name: str) -> str:
        return f"{identifier(self.schema)}.{identifier(name)}"

    def _stamp(self, connection: Connection) -> Stamp | None:
        ours, name = self._ours(connection), table_name(STAMP_TABLE)
        if name not in ours:
            return None
        with suppress(errors.UndefinedColumn):
            query = f"select {STAMP_COLUMNS} from {self._path(name)}"
            for row in connection.execute(query).fetchall():
                stamp = Stamp(*row)
                if all(ours.get(table_name(label)) for label in stamp.tables):
                    return stamp
        return None

    def _ours(self, connection: Connection) -> dict[str, str | None]:
        """Our tables that still stand, each with its content hash unless emptied."""
        register = self._path(_REGISTER)
        if not _holds(connection, f"to_regclass({literal(register)}) is not null"):
            return {}
        rows = connection.execute(f"""
            select name,
                case when file = pg_relation_filenode(relation) then content_hash end
            from {register}
            where relation = to_regclass(
                quote_ident({literal(self.schema)}) || '.' || quote_ident(name)
            )""")
        return dict(rows.fetchall())

    def _give_identities(self, connection: Connection) -> None:
        """To tables made without one. It shuts readers out, so it is done apart."""
        ours = self._ours(connection)
        lacking = lacking_identity(connection, self.schema) & {*ours, _REGISTER}
        for path in map(self._path, sorted(lacking)):
            with connection.transaction():
                self.server.lock_out_readers(connection, [path])
                connection.execute(identity_sql(path))

    def _replace(
        self,
        connection: Connection,
        warehouse: Warehouse,
        wanted: dict[str, Table],
        hashes: dict[str, str],
    ) -> list[str]:
        """Returns the tables whose rows were sent."""
        standing = self._prepare(connection)
        ours = self._ours(connection)
        for name in sorted(wanted.keys() & standing.keys() - ours.keys()):
            raise WarehouseError(
                f"{self.schema}.{name} is not a table that vintagelab made, so it is "
                f'left alone. Rename it, exclude "{wanted[name].label}", or set '
                "another schema."
            )
        shapes = {name: shape_of(table) for name, table in wanted.items()}
        gone = [name for name in ours if name not in wanted]
        reshaped = [
            n for n in wanted if n in ours and standing[n].types != shapes[n].types
        ]
        changed = [n for n in wanted if n not in reshaped and hashes[n] != ours.get(n)]

        for name in changed:
            if name not in ours:
                connection.execute(create_sql(self._path(name), shapes[name]))
            self._fill(connection, warehouse, name, wanted[name])
        # What shuts readers out comes last, so that they wait as little as can be.
        if locked := [self._path(name) for name in gone + reshaped]:
            self.server.lock_out_readers(connection, locked)
        for name in gone:
            with _unless_it_breaks_a_view(f"{name} is no longer published"):
                connection.execute(f"drop table {self._path(name)}")
        for name in reshaped:
            change = alter_sql(self._path(name), standing[name], shapes[name])
            with _unless_it_breaks_a_view(f"The columns of {name} have changed"):
                connection.execute(f"delete from only {self._path(name)}; {change}")
            self._fill(connection, warehouse, name, wanted[name])
        for name, shape in shapes.items():
            if comments := describe_sql(self._path(name), standing.get(name), shape):
                connection.execute(comments)
        self._register(connection, hashes)
        return changed + reshaped

    def _prepare(self, connection: Connection) -> dict[str, Shape]:
        """Wait for any other publisher, and make the schema and its register."""
        key = literal(f"vintagelab {self.schema}")
        connection.execute(f"select pg_advisory_xact_lock(hashtext({key}))")
        # `if not exists` would need the right to create schemas even if it did.
        schema = identifier(self.schema)
        if _holds(connection, f"to_regnamespace({literal(schema)}) is null"):
            connection.execute(f"create schema {schema}")
        standing = standing_shapes(connection, self.schema)
        if _REGISTER not in standing:
            connection.execute(create_sql(self._path(_REGISTER), _REGISTER_SHAPE))
            comments = describe_sql(self._path(_REGISTER), None, _REGISTER_SHAPE)
            connection.execute(comments)
        return standing

    def _fill(
        self, connection: Connection, warehouse: Warehouse, name: str, table: Table
    ) -> None:
        path = self._path(name)
        columns = ", ".join(map(identifier, shape_of(table).types))
        connection.execute(f"delete from only {path}")
        with connection.cursor().copy(
            f"copy {path} ({columns}) from stdin csv"
        ) as rows:
            for batch in csv_batches(warehouse, table):
                rows.write(batch)

    def _register(self, connection: Connection, hashes: dict[str, str]) -> None:
        register = self._path(_REGISTER)
        rows = ", ".join(
            f"({literal(name)}, {literal(self._path(name))}, {literal(held)})"
            for name, held in hashes.items()
        )
        connection.execute(f"delete from {register}")
        connection.execute(f"""
            insert into {register}
            select name, path::regclass, held, pg_relation_filenode(path::regclass)
            from (values {rows}) as tables (name, path, held)""")


def _by_name(tables: list[Table]) -> dict[str, Table]:
    named: dict[str, Table] = {}
    for table in tables:
        name = table_name(table.label)
        if (first := named.setdefault(name, table)) is not table:
            raise WarehouseError(
                f"{first.label} and {table.label} would both be called {name} in "
                "PostgreSQL. Rename or exclude one."
            )
    return named


def _holds(connection: Connection, condition: str) -> bool:
    return connection.execute(f"select {condition}").fetchone() == (True,)


@contextmanager
def _unless_it_breaks_a_view(change: str) -> Iterator[None]:
    try:
        yield
    except (errors.DependentObjectsStillExist, errors.FeatureNotSupported) as error:
        detail = error.diag.message_detail or error.diag.message_primary or ""
        needs = detail.replace("rule _RETURN on ", "").replace("\n", "; ")
        raise WarehouseError(
            f"{change}, but {needs}. Drop or change what depends on it, and refresh "
            "again. The schema is as it was."
        ) from None
