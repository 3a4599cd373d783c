"""Which relations are on Spark, and queries over them and DuckDB's together.

DuckDB has each of them too, with no rows, and so says what columns a query gives.
"""

from dataclasses import dataclass
from itertools import count
from uuid import uuid4

import duckdb
from pyspark.sql import DataFrame
from sqlglot import exp

from vintagelab.warehouse.database import Warehouse, bind, registered
from vintagelab.warehouse.errors import WarehouseError, cause_of
from vintagelab.warehouse.quoting import relation
from vintagelab.warehouse.spark import dialect
from vintagelab.warehouse.spark.cluster import Cluster
from vintagelab.warehouse.spark.dialect import types
from vintagelab.warehouse.spark.dialect.types import Columns
from vintagelab.warehouse.spark.emptiness import gives_no_row

LOAN_COLUMNS = frozenset({"loan_key", "loan_id", "record_id", "row_key"})
# What Spark may give for each family of DuckDB's types, besides a column of NULLs.
_ALIKE = {
    "exact": ("byte", "short", "integer", "long", "decimal"),
    "text": ("string",),
    "list": ("array",),
    "timestamp": ("timestamp_ntz",),
}


@dataclass(frozen=True, eq=False)
class Query:
    tree: exp.Expr
    columns: Columns
    is_ours: bool = True

    @property
    def is_loan_level(self) -> bool:
        return not LOAN_COLUMNS.isdisjoint(map(str.lower, self.columns))


class Relations:
    """A relation on Spark is a list of Parquet folders, or a query not yet run."""

    def __init__(self, warehouse: Warehouse, cluster: Cluster) -> None:
        self.warehouse, self.cluster = warehouse, cluster
        self.folder = uuid4().hex
        """Holds all that this refresh writes. Only `stored` outlasts it."""
        self._held: dict[str, tuple[str, ...] | Query] = {}
        self._bound: dict[str, object] = {}
        self._views: dict[str, str] = {}
        self._numbers = count(1)
        self._fetched: list[str] = []

    @property
    def names(self) -> list[str]:
        return list(self._held)

    def holds(self, name: str) -> bool:
        return name in self._held

    def are_read_by(self, tree: exp.Expr) -> bool:
        return any(map(self.holds, dialect.reads(tree)))

    def columns(self, sql: str) -> Columns:
        try:
            bound = bind(self.warehouse, sql).project("*")
        except duckdb.Error as error:
            raise WarehouseError(cause_of(error)) from error
        return dict(zip(bound.columns, bound.types, strict=True))

    def new_folder(self, name: str, *, is_stored: bool = False) -> str:
        place = "stored" if is_stored else "scratch"
        plain = "".join(c if c.isalnum() else "_" for c in name)
        return f"{self.folder}/{place}/{plain}_{next(self._numbers)}"

    def add(self, name: str, folder: str) -> None:
        """Add a folder's rows to a table's."""
        held = self._held.get(name, ())
        assert isinstance(held, tuple)
        self._held[name] = (*held, folder)

    def define(self, name: str, query: Query) -> None:
        """Keep a view, to be run with each query that reads it."""
        if not self._is_empty(query):
            self._held[name] = query

    def save(self, name: str, query: Query, folder: str) -> int:
        """Add a query's rows to a table's, and count them."""
        if self._is_empty(query):
            return 0
        if rows := self.cluster.save(self._frame(query), folder):
            self.add(name, folder)
        return rows

    def release(self, name: str) -> None:
        self._held.pop(name, None)

    def fetch(self, query: Query) -> str:
        """Bring a query's rows to the driver. Returns DuckDB's SELECT of them."""
        if self._is_empty(query):
            return types.no_rows(query.columns)
        places = [f"c{n}" for n in range(len(query.columns))]
        rows = self._frame(query).toDF(*places).toArrow()
        table = f"from_spark_{next(self._numbers)}"
        with registered(self.warehouse, "spark_rows", rows):
            select = types.from_spark(query.columns, places)
            self.warehouse.execute(
                f"create temp table {table} as select {select} from spark_rows"
            )
        self._fetched.append(table)
        return f"select * from temp.{table}"

    def drop_fetched(self) -> None:
        while self._fetched:
            self.warehouse.execute(f"drop table temp.{self._fetched.pop()}")

    def _is_empty(self, query: Query) -> bool:
        def is_empty(name: str) -> bool:
            any_row = f"select 1 from {relation(name)} limit 1"
            return not (self.holds(name) or self.warehouse.value(any_row))

        return gives_no_row(query.tree, is_empty)

    def _frame(self, query: Query) -> DataFrame:
        """The query's rows, in just the types that DuckDB would give them."""
        sql = dialect.carry(
            self.warehouse, query.tree, self._view, is_ours=query.is_ours
        )
        for name in dialect.reads(query.tree):
            self._bind(name)
        frame = self.cluster.sql(sql)
        given = frame.schema.fields
        if len(given) != len(query.columns):
            raise dialect.NotCarried("A `*` over columns of one name")
        casts = []
        for place, (name, wanted) in enumerate(query.columns.items()):
            family, found = types.family(wanted), given[place].dataType.typeName()
            if found != "void" and found not in _ALIKE.get(family, (family,)):
                why = f"it would be {found} there, and is {wanted} here"
                raise dialect.NotCarried(f"The column {name}", why)
            casts.append(f"cast(c{place} as {types.spark_type(wanted)})")
        places = [f"c{place}" for place in range(len(casts))]
        return frame.toDF(*places).selectExpr(*casts).toDF(*query.columns)

    def _view(self, name: str) -> str:
        return self._views.setdefault(name, f"vintagelab_{len(self._views)}")

    def _bind(self, name: str) -> object:
        """Bring Spark's view of a relation up to date. Returns what it rests on."""
        held = self._held.get(name)
        state: object = held
        if isinstance(held, Query):
            state = held, [self._bind(read) for read in dialect.reads(held.tree)]
        else:
            columns = self.columns(f"from {relation(name)}")
        if held is None:
            select = f"select {types.to_spark(columns)} from {relation(name)}"
            state = self.warehouse.execute(select).to_arrow_table()
        if self._bound.get(name) != state:
            if isinstance(held, Query):
                frame = self._frame(held)
            elif held:
                frame = self.cluster.read(held, types.spark_schema(columns))
            else:
                frame = self.cluster.send(state, types.spark_schema(columns))
            frame.createOrReplaceTempView(self._view(name))
            self._bound[name] = state
        return state
