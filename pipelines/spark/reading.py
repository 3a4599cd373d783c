"""Read loan files on the executors, each of which runs the reader's SQL in DuckDB.

So a value means the same on either engine, and a bad row gets the same words.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import sqlglot
from sqlglot import exp
from sqlglot.tokens import TokenType

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.load.kinds.loans import LOAN_KINDS
from vintagelab.pipelines.load.plan import SourceFile
from vintagelab.pipelines.readers.files.staging import staged
from vintagelab.pipelines.readers.reader import Reading, read_file
from vintagelab.pipelines.readers.rows import Rows
from vintagelab.pipelines.spark.portions import PORTION, Portions, of_file, of_frame
from vintagelab.warehouse import WarehouseError
from vintagelab.warehouse.database import Database, bind, direct, registered
from vintagelab.warehouse.quoting import identifier
from vintagelab.warehouse.spark.cluster import spark_errors
from vintagelab.warehouse.spark.dialect import parse, syntax, types
from vintagelab.warehouse.spark.relations import Relations

# How the portions' totals make the whole's.
_MERGES: dict[type, str] = {
    exp.Count: "coalesce(sum({}), 0)",
    exp.Sum: "sum({})",
    exp.Min: "min({})",
    exp.Max: "max({})",
    exp.LogicalOr: "bool_or({})",
    exp.LogicalAnd: "bool_and({})",
}


def read_on_spark(relations: Relations, file: SourceFile, into: str) -> Reading | None:
    """Hold a loan file's typed rows on Spark as `into`. Decline any other file."""
    if file.source.kind not in LOAN_KINDS or not file.path:
        return None
    if file.source.side_by_side or file.source.latest_by:
        raise ConfigError(
            f'Source "{file.source.name}": engine = "spark" has no side_by_side or '
            "latest_by. Give it one row a loan and date."
        )
    try:
        with spark_errors():
            return read_file(
                direct(relations.warehouse),
                file.path,
                label=file.label,
                kind=file.kind,
                options=file.source,
                into=into,
                stager=partial(_staged, relations, file),
            )
    except WarehouseError as error:
        raise WarehouseError(f"{file.label}: {error}") from error


class _SparkRows(Rows):
    """`table` is empty on the driver, and one portion at a time on an executor."""

    relations: Relations
    portions: Portions

    def fetch(self, select_list: str, rest: str = "") -> list[tuple[Any, ...]]:
        """Each portion answers for itself, and the driver puts the answers together."""
        each, each_rest, whole = _in_two_stages(select_list, rest)
        answers = self._answers_to(self.select(each, each_rest))
        with registered(self.database, "answers", answers):
            return self.database.execute(whole).fetchall()

    def any(self, condition: str) -> bool:
        if condition == "true":
            return self.portions.rows > 0
        query = self.select("1", f"where {condition} limit 1")
        if query not in self._answers:
            self._answers[query] = self._answers_to(query).num_rows > 0
        return self._answers[query]

    def create(self, into: str, select: str) -> tuple[int, int]:
        relations, cluster = self.relations, self.relations.cluster
        columns = relations.columns(_row_by_row(select))
        schema, folder = types.spark_schema(columns), relations.new_folder(into)
        held = f"select {types.to_spark(columns)} from ({select})"
        cluster.save(self.portions.query(held, schema), folder)
        saved = cluster.read([folder], schema)
        count, bad = saved.selectExpr("count(*)", "count(_problem)").collect()[0]
        if count != self.portions.rows - self.skipped_lines:
            raise WarehouseError(
                f"it has {self.portions.rows:,} rows, but {count:,} reached "
                f"{cluster.store}. Every executor must see the same file and store."
            )
        self.database.execute(
            f"create or replace temp table {identifier(into)} as "
            + types.no_rows(columns)
        )
        if count:
            relations.add(into, folder)
        return count, bad

    def _is_quick_to_copy(self) -> bool:
        return False

    def _answers_to(self, sql: str) -> pa.Table:
        empty = bind(self.database, _row_by_row(sql)).limit(0).to_arrow_table()
        return self.portions.gather(sql, empty)


@contextmanager
def _staged(
    relations: Relations,
    file: SourceFile,
    database: Database,
    path: Path,
    *arguments: Any,
    **keywords: Any,
) -> Iterator[Rows]:
    """A table's extract is a file with its columns. Its rows are in `frame`."""
    extract = file.source.extract
    with staged(database, path, *arguments, **keywords) as local:
        rows = _SparkRows(**vars(replace(local, table=PORTION, is_in_place=False)))
        rows.relations, rows.is_local = relations, False
        if extract:
            rows.portions = of_frame(relations, extract.frame)
        elif local.is_in_place:
            rows.portions = of_file(relations.cluster, path, local.table)
        else:
            raise ConfigError("Spark cannot read a column called file_row_number.")
        database.execute(f"create temp view {PORTION} as from {local.table} limit 0")
        try:
            yield rows
        finally:
            database.execute(f"drop view temp.{PORTION}")


def _row_by_row(sql: str) -> str:
    if any(t.token_type == TokenType.OVER for t in sqlglot.tokenize(sql, "duckdb")):
        raise ConfigError(
            'its `columns` or preset use a window (`over`), which engine = "spark" '
            "cannot do as it reads. Work that column out beforehand."
        )
    return sql


def _in_two_stages(select_list: str, rest: str) -> tuple[str, str, str]:
    """The select list and the rest for each portion, and a query over `answers`."""
    whole = parse(f"select {select_list} from answers {rest}")
    each: list[str] = []

    def move(node: exp.Expr, merge: str = "{}") -> None:
        name = f"a{len(each)}"
        each.append(f"{syntax.duckdb(node)} as {name}")
        node.replace(parse(merge.format(name)))

    clauses = [whole.args.pop("where", None), whole.args.get("group")]
    each_rest = " ".join(syntax.duckdb(clause) for clause in clauses if clause)
    for output in list(whole.expressions):
        if not output.find(exp.AggFunc):
            move(output)
    for call in list(whole.find_all(exp.AggFunc)):
        if type(call) not in _MERGES or isinstance(call.this, exp.Distinct):
            raise syntax.NotCarried(call)
        filtered = call.parent if isinstance(call.parent, exp.Filter) else call
        move(filtered, _MERGES[type(call)])
    return ", ".join(each), each_rest, syntax.duckdb(whole)
