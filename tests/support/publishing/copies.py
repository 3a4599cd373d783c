"""A built book with `[[publish]]` targets, and a reader's view of each."""

import json
import secrets

import duckdb

from support.books import Book
from vintagelab.pipelines.config import read_config
from vintagelab.pipelines.history.lineage import Run, last_run_id
from vintagelab.pipelines.run.publishing import publish, stale_targets
from vintagelab.warehouse import Warehouse

KINDS = ("duckdb", "parquet", "postgres")
PASSWORD_ENV = "VINTAGELAB_TEST_PASSWORD"


class PublishedBook(Book):
    def __init__(self, folder, postgres, **options):
        super().__init__(folder, **options)
        self.postgres = postgres
        self.schema = f"risk_{secrets.token_hex(4)}"
        self.file = self.folder / "out" / "risk.duckdb"
        self.current = self.folder / "out" / "parquet" / "current"

    def targets(self, *kinds, **settings):
        places = {
            "duckdb": {"path": "out/risk.duckdb"},
            "parquet": {"path": "out/parquet"},
            "postgres": {
                "url": self.postgres.url,
                "schema": self.schema,
                "password_env": PASSWORD_ENV,
            },
        }
        self.sections["publish"] = [{"kind": k, **places[k], **settings} for k in kinds]
        return self

    def run(self, sql):
        """Change the warehouse as a run would, without the cost of a refresh."""
        with Warehouse.open(self.warehouse) as warehouse:
            warehouse.execute(sql)
            Run(last_run_id(warehouse) + 1, "marts", {}).record(warehouse, "by hand")
        return self

    def stale(self):
        with Warehouse.open(self.warehouse, read_only=True) as warehouse:
            return dict(stale_targets(warehouse, read_config(self.save())))

    def attempt(self):
        with Warehouse.open(self.warehouse, read_only=True) as warehouse:
            return publish(warehouse, read_config(self.save()))

    def publish(self):
        """The names of the targets that were replaced. None may fail."""
        results = self.attempt()
        assert [r.message for r in results if r.status != "ok"] == []
        return [result.name for result in results]

    def failure(self):
        (result,) = self.attempt()
        assert result.status == "failed"
        return result.message

    def manifest(self):
        return json.loads((self.current / "manifest.json").read_bytes())

    def read(self, kind, table, columns="*"):
        """A published table's rows, as a BI tool would get them."""
        schema, name = table.split(".")
        query = f"select {columns} from {{}} order by 1"
        if kind == "postgres":
            place = f"{quoted(self.schema)}.{quoted(f'{schema}_{name}')}"
            return self.postgres.execute(query.replace("{}", place))
        if kind == "duckdb":
            with duckdb.connect(self.file, read_only=True) as connection:
                place = f"{schema}.{quoted(name)}"
                return connection.execute(query.replace("{}", place)).fetchall()
        (file,) = (t["file"] for t in self.manifest()["tables"] if t["name"] == table)
        place = "'" + str(self.current / file).replace("'", "''") + "'"
        with duckdb.connect() as connection:
            return connection.execute(query.replace("{}", place)).fetchall()

    def comments(self, kind):
        """The table's and the column's comment, by `schema_table` and column."""
        if kind == "parquet":
            rows = [
                (t["name"], c["name"], t["description"], c["description"])
                for t in self.manifest()["tables"]
                for c in t["columns"]
            ]
        elif kind == "duckdb":
            with duckdb.connect(self.file, read_only=True) as connection:
                rows = connection.execute(DUCKDB_COMMENTS).fetchall()
        else:
            with self.postgres.connect() as connection:
                rows = connection.execute(_POSTGRES_COMMENTS, [self.schema]).fetchall()
        return by_column(rows)

    def tables(self, kind):
        return {table for table, _ in self.comments(kind)}


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


def by_column(rows):
    return {(t.replace(".", "_"), column): tuple(texts) for t, column, *texts in rows}


DUCKDB_COMMENTS = """
    select t.schema_name || '.' || t.table_name, column_name, t.comment, c.comment
    from duckdb_tables() as t join duckdb_columns() as c using (table_oid)"""

_POSTGRES_COMMENTS = """
    select relname, attname, obj_description(attrelid),
        col_description(attrelid, attnum)
    from pg_attribute
    join pg_class on pg_class.oid = attrelid
    join pg_namespace on pg_namespace.oid = relnamespace
    where nspname = %s and attnum > 0 and not attisdropped and relkind = 'r'
        and relname <> 'vintagelab_tables'"""
