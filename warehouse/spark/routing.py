"""A warehouse that sends each statement to the engine that has its rows."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb
from sqlglot import exp

from vintagelab.warehouse.database import Warehouse, statements
from vintagelab.warehouse.errors import WarehouseError
from vintagelab.warehouse.quoting import identifier, relation
from vintagelab.warehouse.spark import dialect, stand_ins
from vintagelab.warehouse.spark.cluster import spark_errors
from vintagelab.warehouse.spark.dialect import syntax
from vintagelab.warehouse.spark.dialect.clauses import name_of
from vintagelab.warehouse.spark.dialect.types import no_rows
from vintagelab.warehouse.spark.relations import LOAN_COLUMNS, Query, Relations
from vintagelab.warehouse.tokens import tokenize


class SparkWarehouse(Warehouse):
    """Loading and checking call it as they would any other.

    A view of rows on Spark stays there, as do rows put into a loan-level table. Any
    other query over them is run there, and its result fetched.
    """

    def __init__(self, relations: Relations) -> None:
        super().__init__(relations.warehouse.connection)
        self.relations = relations
        self.withheld: set[str] = set()
        """The graph's relations whose rows DuckDB will not have."""
        self.fetched_views: set[str] = set()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """The commit decides which of Spark's folders count."""
        driver = self.relations.warehouse
        with driver.transaction():
            stand_ins.remove(driver)
            self._open_stored()
            yield
            stored = driver.column("select distinct name from meta.spark_parts")
            stand_ins.install(driver, {*stored, *self.withheld}, self.fetched_views)
            self.relations.drop_fetched()

    def execute(self, sql: str) -> duckdb.DuckDBPyConnection:
        if not self._may_name_held(sql):
            return super().execute(sql)
        for text in statements(self, sql):
            if self._may_name_held(text) and not _only_describes(text):
                with spark_errors():
                    text = self._driver_part(dialect.parse(text)) or text
            super().execute(text)
        return self.connection

    def _open_stored(self) -> None:
        cluster = self.relations.cluster
        for part in self.relations.warehouse.rows("from meta.spark_parts"):
            folder = part["folder"]
            with spark_errors():
                found = cluster.count(folder)
            if found != part["row_count"]:
                raise WarehouseError(
                    f"{cluster.store}/{folder} should hold {part['row_count']:,} rows "
                    f"of {part['name']}, and holds {found:,}. Restore it, correct "
                    "[warehouse] store, or build a new warehouse."
                )
            self.relations.add(part["name"], folder)

    def _may_name_held(self, sql: str) -> bool:
        words = set(re.findall(r"\w+", sql.lower()))
        return any(words >= set(re.findall(r"\w+", n)) for n in self.relations.names)

    def _driver_part(self, statement: exp.Expr) -> str | None:
        """Do Spark's part, and give what is left for DuckDB; None if that is all."""
        if isinstance(statement, exp.Drop):
            self.relations.release(name_of(statement.this))
            return None
        if isinstance(statement, exp.Create):
            return self._create(statement)
        if not self.relations.are_read_by(statement):
            return None
        if isinstance(statement, exp.Insert) and self._is_loan_table(statement.this):
            return f"select {self._append(statement)}"
        return self._with_results(statement)

    def _query(self, tree: exp.Expr) -> Query:
        return Query(tree.copy(), self.relations.columns(syntax.duckdb(tree)))

    def _create(self, statement: exp.Create) -> str | None:
        name, source = name_of(statement.find(exp.Table)), statement.expression  # type: ignore[arg-type]
        if "." not in name:  # A relation of the graph is in `Steps`' care.
            self.relations.release(name)
        if not (source and self.relations.are_read_by(source)):
            return None
        query = self._query(source)
        rows = no_rows(query.columns)
        if statement.kind == "VIEW":
            self.relations.define(name, query)
        elif query.is_loan_level:
            self.relations.save(name, query, self.relations.new_folder(name))
        else:
            rows = self.relations.fetch(query)
        source.replace(dialect.parse(rows))
        return syntax.duckdb(statement)

    def _is_loan_table(self, target: exp.Expr) -> bool:
        name = name_of(target.find(exp.Table))  # type: ignore[arg-type]
        return name.startswith("core.") and not LOAN_COLUMNS.isdisjoint(
            self.columns(name)
        )

    def _append(self, statement: exp.Insert) -> int:
        if not statement.args.get("by_name"):
            raise dialect.NotCarried("An insert that is not `by name`")
        name, source = name_of(statement.this), syntax.duckdb(statement.expression)
        given = self.relations.columns(source)
        values = (
            f"cast({identifier(column) if column in given else 'null'} as {its_type}) "
            f"as {identifier(column)}"
            for column, its_type in self.relations.columns(
                f"from {relation(name)}"
            ).items()
        )
        query = self._query(
            dialect.parse(f"select {', '.join(values)} from ({source})")
        )
        folder = self.relations.new_folder(name, is_stored=True)
        if rows := self.relations.save(name, query, folder):
            part = {"name": name, "folder": folder, "row_count": rows}
            self.relations.warehouse.insert("meta.spark_parts", [part])
        return rows

    def _with_results(self, statement: exp.Expr) -> str:
        """The statement, with each query over Spark's rows replaced by its result."""

        def runs_there(node: exp.Expr) -> bool:
            is_query = isinstance(node, (exp.Select, exp.SetOperation))
            # JSON is for messages, which must be worded as DuckDB words them.
            calls = node.find_all(exp.Anonymous)
            return is_query and all(call.name.lower() != "to_json" for call in calls)

        if runs_there(statement):
            return self.relations.fetch(self._query(statement))
        for node in list(statement.walk(prune=runs_there)):
            if runs_there(node) and self.relations.are_read_by(node):
                node.replace(dialect.parse(self.relations.fetch(self._query(node))))
        if self.relations.are_read_by(statement):
            raise dialect.NotCarried(statement)
        return syntax.duckdb(statement)


def _only_describes(sql: str) -> bool:
    """Whether it is about a comment or a macro, and so reads no rows."""
    first, *rest = tokenize(sql).words[:4]
    return first == "comment" or (first in ("create", "drop") and "macro" in rest)
