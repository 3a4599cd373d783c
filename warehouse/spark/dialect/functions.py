"""Operators and functions. A rewrite gives Spark SQL, or None for no change."""

from collections.abc import Callable
from typing import Any

from duckdb.sqltypes import DOUBLE, VARCHAR
from duckdb.sqltypes import DuckDBPyType as Type
from sqlglot import exp

from vintagelab.warehouse.spark.dialect.casts import cast
from vintagelab.warehouse.spark.dialect.operands import type_of
from vintagelab.warehouse.spark.dialect.syntax import NotCarried, name, spark, text
from vintagelab.warehouse.spark.dialect.types import (
    element,
    family,
    fields,
    is_integer,
)

Rewrite = Callable[[Any], str | None]

UNCHANGED: set[object] = {
    *(exp.Literal, exp.Null, exp.Boolean, exp.Paren, exp.Interval, exp.Case, exp.If),
    *(exp.And, exp.Or, exp.Not, exp.Is, exp.In, exp.Between, exp.Coalesce, exp.Nullif),
    *(
        exp.EQ,
        exp.NEQ,
        exp.NullSafeEQ,
        exp.NullSafeNEQ,
        exp.LT,
        exp.LTE,
        exp.GT,
        exp.GTE,
    ),
    *(exp.Mul, exp.Neg, exp.Abs, exp.Pow, exp.Greatest, exp.Least, exp.BitwiseAnd),
    *(exp.Year, exp.Quarter, exp.Month, exp.Day, exp.LastDay, exp.Explode, exp.Array),
    *(exp.Count, exp.Sum, exp.Min, exp.Max, exp.LogicalAnd, exp.LogicalOr),
    *(exp.BitwiseOrAgg, exp.BitwiseXorAgg, exp.RowNumber, exp.Rank, exp.DenseRank),
    *(exp.Lag, exp.Lead, exp.FirstValue, exp.LastValue),
}
# These agree only as our own files use them. Each engine has a hash and patterns of
# its own, Spark sorts a NULL in a list or struct first, and its `list` leaves NULL out.
OURS_ONLY: set[object] = {
    *("hash", "row", "bit_count", exp.BitwiseLeftShift, exp.BitwiseRightShift),
    exp.RegexpExtract,
    *(
        exp.Array,
        exp.Struct,
        exp.ToMap,
        exp.MapFromEntries,
        exp.ArrayAgg,
        exp.SortArray,
    ),
}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}


def _converted(node: exp.Expr, to: Type, how: str = "cast") -> str:
    if (sql := cast(spark(node), type_of(node), to, how)) is None:
        raise NotCarried(f"A {how} from {type_of(node)} to {to}")
    return sql


def _cast(node: exp.Cast) -> str:
    how = "try_cast" if isinstance(node, exp.TryCast) else "cast"
    return _converted(node.this, type_of(node.args["to"]), how)


def _all(node: exp.Expr) -> list[exp.Expr]:
    return list(node.iter_expressions())


def _only(test: Callable[[exp.Expr], bool], template: str) -> Rewrite:
    """For a function that is the template, if each operand passes the test."""

    def rewrite(node: exp.Expr) -> str:
        if not all(map(test, _all(node))):
            raise NotCarried(node, "not with operands of these types")
        operands = [f"({spark(operand)})" for operand in _all(node)]
        return template.format(*operands)

    return rewrite


def _is_list(node: exp.Expr) -> bool:
    return family(type_of(node)) == "list"


def _is_text(node: exp.Expr) -> bool:
    return family(type_of(node)) == "text"


def _is_whole(node: exp.Expr) -> bool:
    return is_integer(type_of(node))


def _divide(node: exp.Binary) -> str:
    """DuckDB divides doubles, whatever it is given, and by zero too."""
    top, bottom = _converted(node.left, DOUBLE), _converted(node.right, DOUBLE)
    return f"if({bottom} = 0, {top} * double('inf'), {top} / {bottom})"


def _add(node: exp.Binary) -> str | None:
    left, right = spark(node.left), spark(node.right)
    sign = "+" if isinstance(node, exp.Add) else "-"
    if isinstance(node.right, exp.Interval):
        return f"(cast({left} as timestamp_ntz) {sign} {right})"
    kinds = [o.meta.get("type") and family(type_of(o)) for o in (node.left, node.right)]
    if kinds == ["date", "date"]:
        return f"datediff({left}, {right})"
    if kinds == ["date", "exact"]:
        return f"date_add({left}, {sign}cast({right} as int))"
    if not set(kinds) <= {"exact", "double", "null"}:
        raise NotCarried(node, "not with operands of these types")
    return None


def _round(node: exp.Round) -> str | None:
    places = node.args.get("decimals") or exp.Literal.number(0)
    if not places.is_int:
        raise NotCarried(node, "the number of places must be a constant")
    if family(type_of(node.this)) != "double":
        return None
    count = int(places.to_py())
    scale = f"1e{abs(count)}"
    up, down = "*/" if count >= 0 else "/*"
    return f"(round(({spark(node.this)}) {up} {scale}) {down} {scale})"


def _joined(separator: str, pieces: list[exp.Expr]) -> str:
    texts = (_converted(piece, VARCHAR) for piece in pieces)
    return f"concat_ws({separator}, {', '.join(texts)})"


def _date_part(node: exp.Expr, unit: exp.Expr, known: tuple[str, ...]) -> str:
    if unit.name.lower() not in known:
        raise NotCarried(node, f"the unit must be one of {', '.join(known)}")
    return unit.name.lower()


def _date_trunc(node: exp.Expr) -> str:
    unit = _date_part(node, node.args["unit"], ("day", *_MONTHS))
    return f"cast(date_trunc('{unit}', {spark(node.this)}) as timestamp_ntz)"


def _date_diff(node: exp.DateDiff) -> str:
    """DuckDB counts the boundaries crossed, and Spark the whole units."""
    unit = _date_part(node, node.args["unit"], ("day", *_MONTHS))
    days = spark(node.this), spark(node.expression)
    if unit == "day":
        return f"datediff({', '.join(days)})"
    counts = (f"(year({d}) * 12 + month({d}) - 1) div {_MONTHS[unit]}" for d in days)
    return f"({' - '.join(counts)})"


def _series(node: exp.GenerateSeries) -> str:
    """Spark would count down where DuckDB gives nothing."""
    if node.args.get("step") or not all(map(_is_whole, _all(node))):
        raise NotCarried(node, "only whole numbers, in steps of one")
    first, last = (f"bigint({spark(node.args[end])})" for end in ("start", "end"))
    last += " - 1" if node.args.get("is_end_exclusive") else ""
    return f"if({first} > {last}, array(), sequence({first}, {last}))"


def _struct(node: exp.Expr) -> str | None:
    if isinstance(node.parent, exp.ToMap):
        return None
    pairs = (
        f"{text(part.name)}, {spark(part.expression)}"
        if isinstance(part, exp.PropertyEQ)
        else f"'v{place}', {spark(part)}"
        for place, part in enumerate(node.expressions, 1)
    )
    return f"named_struct({', '.join(pairs)})"


def _map(node: exp.ToMap) -> str:
    entries = (
        f"named_struct('key', {spark(pair.this)}, 'value', {spark(pair.expression)})"
        for pair in node.this.expressions
    )
    return f"array({', '.join(entries)})"


def _pick(node: exp.Expr) -> str:
    """A struct's field, or a map's value: NULL if it has none."""
    whole, key = _all(node)
    match type_of(whole).id:
        case "struct" if key.is_string or isinstance(key, exp.Identifier):
            return f"({spark(whole)}).{name(key.name)}"
        case "map":
            return f"try_element_at(map_from_entries({spark(whole)}), {spark(key)})"
    raise NotCarried(node)


def _map_concat(node: exp.Expr) -> str:
    """DuckDB passes over a NULL map."""
    maps = [spark(part) for part in node.expressions]
    entries = ", ".join(f"coalesce({held}, array())" for held in maps)
    merged = f"map_entries(map_from_entries(concat({entries})))"
    return f"if(coalesce({', '.join(maps)}) is null, null, {merged})"


def _entries(node: exp.MapFromEntries) -> str:
    key, value = map(name, fields(element(type_of(node.this))))
    entry = f"named_struct('key', _entry.{key}, 'value', _entry.{value})"
    return f"transform({spark(node.this)}, _entry -> {entry})"


def _hash(node: exp.Expr) -> str:
    """Spark's own has 32 bits, and passes over NULL: (NULL, 1) would be (1, NULL)."""
    values = (f"({spark(part)}) is null, {spark(part)}" for part in node.expressions)
    return f"shiftrightunsigned(xxhash64({', '.join(values)}), 1)"


def _at_extreme(node: exp.ArgMin | exp.ArgMax) -> str:
    """DuckDB passes over a row whose value is NULL, and Spark does not."""
    if node.args.get("count"):
        raise NotCarried(node)
    value, key = spark(node.this), spark(node.expression)
    return f"{node.key[3:]}_by({value}, if(({value}) is null, null, {key}))"


REWRITES: dict[object, Rewrite] = {
    exp.Cast: _cast,
    exp.TryCast: _cast,
    exp.Add: _add,
    exp.Sub: _add,
    exp.Div: _divide,
    exp.IntDiv: _only(_is_whole, "({0} div nullif({1}, 0))"),
    exp.Mod: _only(_is_whole, "try_mod({0}, {1})"),
    exp.Round: _round,
    exp.BitwiseLeftShift: _only(_is_whole, "shiftleft({0}, int({1}))"),
    exp.BitwiseRightShift: _only(_is_whole, "shiftright({0}, int({1}))"),
    "bit_count": _only(_is_whole, "bit_count({0})"),
    "hash": _hash,
    exp.RegexpExtract: lambda node: (
        f"regexp_extract({spark(node.this)}, {spark(node.expression)}, "
        f"{spark(node.args['group'])})"
    ),
    exp.Concat: lambda node: _joined("''", node.expressions),
    exp.ConcatWs: lambda node: _joined(spark(_all(node)[0]), _all(node)[1:]),
    exp.DPipe: _only(_is_text, "concat({0}, {1})"),
    exp.DateTrunc: _date_trunc,
    exp.TimestampTrunc: _date_trunc,
    exp.DateDiff: _date_diff,
    exp.DateFromParts: _only(_is_whole, "make_date(int({0}), int({1}), int({2}))"),
    exp.GenerateSeries: _series,
    exp.Struct: _struct,
    "row": _struct,
    exp.Bracket: _pick,
    exp.Dot: _pick,
    exp.ToMap: _map,
    exp.Map: _only(lambda _: False, "array()"),  # Only the empty one.
    "map_entries": _only(_is_list, "{0}"),
    "map_concat": _map_concat,
    exp.MapFromEntries: _entries,
    exp.SortArray: _only(_is_list, "sort_array({0})"),
    # Spark's own gives NULL if the list has a NULL and not the item.
    exp.ArrayContains: lambda node: (
        f"(array_position({spark(node.this)}, {spark(node.expression)}) > 0)"
    ),
    # Spark would round the mean of decimals.
    exp.Avg: lambda node: f"avg({_converted(node.this, DOUBLE)})",
    exp.ArgMin: _at_extreme,
    exp.ArgMax: _at_extreme,
    exp.ArrayAgg: lambda node: f"collect_list({spark(node.this)})",
}
