"""What an expression does with a column says what type the column is read as."""

import re
from typing import Literal

from sqlglot import exp

# "ordered" is for values that are compared or added: numbers or dates if they can be.
# "found" leaves it to the column's values.
Use = Literal["text", "date", "money", "integer", "number", "ordered", "found"]

_ARITHMETIC = (exp.Mul, exp.Div, exp.IntDiv, exp.Mod, exp.Pow, exp.Neg)
_EQUALITIES = (exp.EQ, exp.NEQ, exp.NullSafeEQ, exp.NullSafeNEQ, exp.In)
_ORDERINGS = (exp.GT, exp.GTE, exp.LT, exp.LTE, exp.Between)
_EXTREMES = (exp.Min, exp.Max, exp.Greatest, exp.Least)
_UNCHANGED = (exp.Paren, exp.Coalesce, exp.IgnoreNulls, exp.FirstValue, exp.LastValue)
_TEXT_OPERATORS = (exp.DPipe, exp.Like, exp.ILike, exp.SimilarTo, exp.Glob, exp.Bracket)

# The uses of each function's arguments, in order. The last goes for any further ones.
_FUNCTIONS: dict[str, tuple[Use, ...]] = {
    "abs|ceil(ing)?|floor|ln|log.*|exp|sqrt|sign|sum|avg|median": ("number",),
    "round|trunc": ("number", "integer"),
    "make_date|to_(days|weeks|months|quarters|years)": ("integer",),
    "year|quarter|month|day|last_day|age|date": ("date",),
    "strftime": ("date", "text"),
    "date_?(trunc|diff|part|sub)|extract": ("text", "date"),
    "left|right|substr(ing)?|repeat": ("text", "integer"),
    "[lr]pad": ("text", "integer", "text"),
    "split_part": ("text", "text", "integer"),
    "(try_)?strptime|concat(_ws)?|upper|lower|[lr]?trim|replace|translate|len(gth)?"
    "|regexp_.*|contains|(starts|ends)_with|prefix|suffix|strpos|md5|str(ing)?_split": (
        "text",
    ),
}


def use_of(node: exp.Expr, result: Use) -> Use:
    """How the value of `node` is used, given how the whole expression's is."""
    parent = node.parent
    if parent is None:
        return result
    if node.arg_key == "partition_by":
        return "text"
    if isinstance(parent, exp.Ordered):
        return "found"
    if isinstance(parent, exp.Cast):
        use = _of_type(parent.to)
        return use or "found"
    if isinstance(parent, exp.Interval):
        return "integer"
    if isinstance(parent, _TEXT_OPERATORS):
        return "text"
    if isinstance(parent, _ARITHMETIC):
        return "number"
    if isinstance(parent, (exp.Add, exp.Sub, exp.DateAdd)):
        beside = _beside(node)
        if not any(
            other.find(exp.Interval) or _makes_interval(other) for other in beside
        ):
            return "ordered"
        return "date" if node.arg_key == "this" else "ordered"
    if isinstance(parent, _EQUALITIES):
        return _like(_beside(node), is_ordered=False) or "found"
    if isinstance(parent, _ORDERINGS):
        return _like(_beside(node), is_ordered=True) or "ordered"
    if isinstance(parent, exp.Case) and node.arg_key == "this":
        tests = [branch.this for branch in parent.args["ifs"]]
        return _like(tests, is_ordered=False) or "found"
    if isinstance(parent, exp.If) and node.arg_key == "this":
        return "found"
    if isinstance(parent, _EXTREMES):
        use = use_of(parent, result)
        return "ordered" if use in ("text", "found") else use
    if isinstance(
        parent, (*_UNCHANGED, exp.If, exp.Case, exp.Window, exp.Lag, exp.Lead)
    ):
        return _passed_on(node, use_of(parent, result))
    return _argument(node, parent)


def wants_whole_number(node: exp.Expr) -> bool:
    """Whether `node` is itself an argument such as the month of `make_date`."""
    parent = node.parent
    return isinstance(parent, exp.Interval) or (
        isinstance(parent, exp.Func) and _argument(node, parent) == "integer"
    )


def _passed_on(node: exp.Expr, use: Use) -> Use:
    """Alternatives share a type: in `coalesce(x, 0)`, x is a number."""
    choice = node.parent
    if isinstance(choice, exp.If) and isinstance(choice.parent, exp.Case):
        choice = choice.parent
    if isinstance(choice, exp.Case):
        outcomes = [branch.args["true"] for branch in choice.args["ifs"]]
        outcomes += filter(None, [choice.args.get("default")])
    elif isinstance(choice, exp.If):
        outcomes = list(filter(None, [choice.args["true"], choice.args.get("false")]))
    else:
        outcomes = _beside(node) if isinstance(choice, exp.Coalesce) else []
    shared = _like(outcomes, is_ordered=False)
    if use in ("found", "ordered") or (shared == "number" and use in ("text", "date")):
        return shared or use
    return use


def _beside(node: exp.Expr) -> list[exp.Expr]:
    assert node.parent is not None
    return [other for other in node.parent.iter_expressions() if other is not node]


def _like(others: list[exp.Expr], *, is_ordered: bool) -> Use | None:
    """The type of the first of `others` that shows one."""
    for other in (other.unnest() for other in others):
        if other.is_string:
            if re.fullmatch(r"[12]\d{3}-\d\d-\d\d|9999-12-31", other.name):
                return "date" if is_ordered else "found"
            is_number = re.fullmatch(r"-?\d+(\.\d+)?", other.name)
            return "number" if is_number and is_ordered else "text"
        if other.is_number or isinstance(other, _ARITHMETIC):
            return "number"
        if isinstance(other, exp.Cast):
            return _of_type(other.to)
        if isinstance(other, (exp.DPipe, exp.Upper, exp.Lower, exp.Trim)):
            return "text"
        if isinstance(other, (exp.DateFromParts, exp.StrToTime, exp.CurrentDate)):
            return "date"
    return None


def _of_type(data_type: exp.DataType) -> Use | None:
    if data_type.is_type(*exp.DataType.TEXT_TYPES):
        return "text"
    if data_type.is_type(*exp.DataType.NUMERIC_TYPES):
        return "number"
    return "date" if data_type.is_type(*exp.DataType.TEMPORAL_TYPES) else None


def _makes_interval(node: exp.Expr) -> bool:
    return any(
        call.name.lower().startswith("to_") for call in node.find_all(exp.Anonymous)
    )


def _argument(node: exp.Expr, call: exp.Expr) -> Use:
    """Go by the call as DuckDB spells it: sqlglot renames and reorders arguments."""
    name = call.sql("duckdb").partition("(")[0].lower()
    for names, uses in _FUNCTIONS.items():
        if re.fullmatch(names, name):
            if uses[0] == "text" and uses[-1] == "date":
                return "date"
            place = next(
                n for n, arg in enumerate(call.iter_expressions()) if arg is node
            )
            return uses[min(place, len(uses) - 1)]
    return "found"
