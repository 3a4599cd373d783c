"""A mapping's SQL, run over columns that may all be text."""

from collections.abc import Callable
from dataclasses import replace

import duckdb
import sqlglot
from sqlglot import exp

from vintagelab.pipelines.errors import ConfigError
from vintagelab.pipelines.readers.columns import rewrites
from vintagelab.pipelines.readers.columns.usage import Use, use_of, wants_whole_number
from vintagelab.pipelines.readers.rows import Check, Rows, Value, is_present
from vintagelab.pipelines.readers.values.blanks import without_marks
from vintagelab.pipelines.readers.values.conversion import (
    as_found,
    as_number,
    as_text,
    convert,
)

_NOT_SCALAR = (
    exp.Query,
    exp.Table,
    exp.Alias,
    exp.Placeholder,
    exp.Columns,
    exp.ReadCSV,
    exp.ReadParquet,
    exp.Explode,
    exp.Unnest,
)


def parse(sql: str) -> exp.Expr:
    try:
        trees = sqlglot.parse(sql, dialect="duckdb")
    except sqlglot.errors.SqlglotError as error:
        details = getattr(error, "errors", None)
        near = f" near {details[0]['highlight']!r}" if details else ""
        raise ConfigError(
            f"{sql!r} is not valid SQL{near}. Write a column name that has spaces "
            "in double quotes, and text in single quotes."
        ) from error
    tree = trees[0] if len(trees) == 1 else None
    if not isinstance(tree, exp.Condition) or not all(map(_is_scalar, tree.walk())):
        raise ConfigError(
            f"{sql!r} must be one expression that gives a value for each row: no "
            "query, no file function, and no aggregate without `over`."
        )
    return tree


def column_names(tree: exp.Expr) -> list[str]:
    return [_name(column) for column in tree.find_all(exp.Column, bfs=False)]


def bare_column(tree: exp.Expr) -> str | None:
    return _name(tree) if isinstance(tree, exp.Column) else None


def without_absent(tree: exp.Expr, has: Callable[[str], bool]) -> exp.Expr:
    """A preset's `coalesce` lists what releases may have: keep what this one does."""
    for choice in list(tree.find_all(exp.Coalesce)):
        options = [
            option
            for option in (choice.this, *choice.expressions)
            if all(map(has, column_names(option)))
        ]
        if options:
            choice.set("this", options[0])
            choice.set("expressions", options[1:])
    return tree


def evaluate(
    rows: Rows, tree: exp.Expr, find: Callable[[str], Value], name: str, result: Use
) -> Value:
    """The expression's value, with checks that say why it fails on a row."""
    written = tree.sql("duckdb")
    tree = rewrites.spell_out(exp.Paren(this=tree.copy()))
    inputs = list(dict.fromkeys(map(find, column_names(tree))))
    blank = Value(
        "",
        "",
        ", ".join(value.name for value in inputs) or name,
        f"concat_ws(', ', {', '.join(value.shown for value in inputs) or 'null'})",
    )
    counts = [
        node
        for node in tree.walk()
        if node.find(exp.Column)
        and not isinstance(node.unnest(), exp.Column)
        and wants_whole_number(node)
    ]
    uses = [(column, use_of(column, result)) for column in tree.find_all(exp.Column)]
    reasons: list[Check] = []
    texts = {text.name for text in tree.find_all(exp.Literal)}
    for column, use in uses:
        value = _read_as(rows, find(_name(column)), use, name)
        if value.type == "VARCHAR":
            value = without_marks(rows, value, texts)
        is_lenient = isinstance(column.parent, exp.TryCast)
        reasons += value.checks
        column.replace(
            _sql(value.sql if is_lenient else _or_fail(rows, value), value.type)
        )
    for node in reversed(counts):
        rewrites.require_whole(node)
    rewrites.narrow_day_counts(tree)
    try:
        attempts = _lift_windows(rows, tree)
        attempts.append(_attempt(rows, tree))
        sql = rows.derive(f"{attempts[-1]}.result")
        sql_type = rows.type_of(sql)
    except (duckdb.ProgrammingError, duckdb.NotSupportedError) as error:
        reason = str(error).splitlines()[0].partition("Error: ")[2]
        raise ConfigError(
            f"the SQL for `{name}`, {written}, fails: {reason}"
        ) from error
    failed = " or ".join(f"{attempt} is null" for attempt in attempts)
    checks = [
        replace(check, broken=f"case when {failed} then {check.broken} end")
        for check in dict.fromkeys(reasons)
    ]
    checks.append(blank.check(failed, f"the SQL for `{name}` fails on it: {written}"))
    if sql_type in ("FLOAT", "DOUBLE"):
        cause = f"the SQL for `{name}` gives no finite number, as on dividing by zero"
        checks.append(blank.check(f"not isfinite({sql})", cause))
    return blank.becomes(sql, sql_type, *checks)


def _is_scalar(node: exp.Expr) -> bool:
    if isinstance(node, exp.AggFunc):
        return node.find_ancestor(exp.Window) is not None
    if isinstance(node, exp.Anonymous):
        return not node.name.lower().startswith("read_")
    return not isinstance(node, _NOT_SCALAR)


def _name(column: exp.Column) -> str:
    return ".".join(part.name for part in column.parts)


def _sql(text: str, sql_type: str = "") -> exp.Expr:
    node = exp.Var(this=text)
    node.meta["type"] = sql_type
    return node


def _read_as(rows: Rows, column: Value, use: Use, field: str) -> Value:
    if use == "number":
        return as_number(rows, column)
    if use not in ("found", "ordered"):
        return convert(rows, column, use, field)
    if column.type != "VARCHAR":
        return as_number(rows, column) if column.is_integer else column
    if not rows.any(is_present(as_text(rows, column).sql)):
        return column.becomes("null", "")  # An empty column fits any type.
    return as_found(rows, column, keep_codes=use == "found")


def _or_fail(rows: Rows, value: Value) -> str:
    """Fail only where the value is reached: `case` may be there to avoid it."""
    if not value.checks:
        return value.sql
    is_bad = rows.derive(" or ".join(f"({check.broken})" for check in value.checks))
    # error() would be plainer, but try() refuses it.
    return f"if({is_bad}, cast('!' || {is_bad} as {value.type}), {value.sql})"


def _attempt(rows: Rows, node: exp.Expr) -> str:
    """A struct that holds the result, or NULL where the expression fails."""
    # Outside a `case`, DuckDB moves a repeated part out of try(), where it is fatal.
    attempt = f"try(struct_pack(result := {node.sql('duckdb', comments=False)}))"
    return rows.derive(f"case when _line is not null then {attempt} end")


def _lift_windows(rows: Rows, tree: exp.Expr) -> list[str]:
    """try() cannot hold a window, so try the window's inputs and compute it first."""
    attempts = []
    for window in reversed(list(tree.find_all(exp.Window))):
        rows.is_in_place = False
        call = window.this.find(exp.Func)
        inputs = [
            *call.iter_expressions(),
            *window.args.get("partition_by", []),
            *(term.this for term in window.find_all(exp.Ordered)),
            *(where.this for where in window.find_all(exp.Where)),
        ]
        for node in inputs:
            if node.find(exp.Var) and not isinstance(node, (exp.Order, exp.Distinct)):
                attempts.append(_attempt(rows, node))
                node.replace(_sql(f"{attempts[-1]}.result"))
        sql = rows.derive(window.sql("duckdb", comments=False))
        window.replace(_sql(sql))
    return attempts
