"""Changes to an expression, so that DuckDB does what its author expects."""

import sqlglot
from sqlglot import exp


def spell_out(tree: exp.Expr) -> exp.Expr:
    """Rewrite as `case` what guards a value, so that the guard is tested first."""
    for node in reversed(list(tree.find_all(exp.Nullif, exp.And, exp.Or))):
        if isinstance(node, exp.Nullif):
            # In nullif(x, 'XX') * 30, x is text and then a number.
            is_equal = exp.EQ(
                this=exp.paren(node.this), expression=exp.paren(node.expression)
            )
            node.replace(exp.case().when(is_equal, exp.null()).else_(node.this))
        elif not isinstance(node.parent, type(node)):
            settled = exp.Boolean(this=isinstance(node, exp.Or))
            case = exp.case()
            for term in list(node.flatten())[:-1]:
                is_settled = exp.NullSafeEQ(
                    this=exp.paren(term), expression=settled.copy()
                )
                case = case.when(is_settled, settled)
            node.replace(case.else_(node))
    return tree


def require_whole(node: exp.Expr) -> None:
    """A fraction of a month fails its row, where DuckDB would drop the fraction."""
    template = "(if(n <> floor(n), cast('!' || n as bigint), cast(n as bigint)))"
    guard = sqlglot.parse_one(template, dialect="duckdb")
    for column in list(guard.find_all(exp.Column)):
        column.replace(exp.paren(node))
    node.replace(guard)


def narrow_day_counts(tree: exp.Expr) -> None:
    """DuckDB adds an INTEGER of days to a date, but not a BIGINT."""
    for node in tree.find_all(exp.Add, exp.Sub):
        start, days = node.this.unnest(), node.expression
        is_date = (
            start.meta.get("type") == "DATE"
            or isinstance(start, (exp.DateFromParts, exp.LastDay))
            or (isinstance(start, exp.Cast) and start.to.is_type("date"))
        )
        types = {part.meta.get("type") for part in days.find_all(exp.Var)}
        if is_date and types == {"BIGINT"} and not days.find(exp.Func, exp.Interval):
            days.replace(exp.cast(days, "integer"))
