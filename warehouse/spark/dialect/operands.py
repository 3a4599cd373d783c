"""Ask DuckDB for the type of each operand, on which a function's meaning depends.

Each is wrapped in a struct whose field has a name of its own, and DuckDB's plan for
the query then shows that field's type.
"""

import json
from collections.abc import Callable
from functools import cache
from typing import Any

import duckdb
from duckdb.sqltypes import DuckDBPyType as Type
from sqlglot import exp

from vintagelab.warehouse.database import Warehouse, bind
from vintagelab.warehouse.quoting import literal
from vintagelab.warehouse.spark.dialect import syntax
from vintagelab.warehouse.spark.dialect.syntax import NotCarried

_MARK = "_operand_"
_NOT_VALUES = (
    exp.DataType,
    exp.Identifier,
    exp.Interval,
    exp.PropertyEQ,
    exp.Star,
    exp.Var,
)


def type_of(operand: exp.Expr) -> Type:
    return _parsed(operand.meta["type"])


def bind_types(
    warehouse: Warehouse, query: exp.Expr, is_rewritten: Callable[[exp.Expr], bool]
) -> None:
    """Let `type_of` answer for the operands of the nodes that are to be rewritten."""
    marks: dict[tuple[int, str], str] = {}
    marked = []
    for node in filter(is_rewritten, query.walk()):
        node.meta["written"] = syntax.duckdb(node)
        if isinstance(node, exp.Cast):
            node.to.meta["type"] = _type_name(
                warehouse, f"cast(null as {syntax.duckdb(node.to)})"
            )
        for operand in _operands(node):
            if isinstance(operand.unnest(), exp.Null):
                operand.meta["type"] = str(duckdb.sqltypes.SQLNULL)
                continue
            if isinstance(operand.unnest(), exp.Literal):
                operand.meta["type"] = _type_name(warehouse, syntax.duckdb(operand))
                continue
            # Equal expressions get equal marks, or GROUP BY would not know them.
            key = id(operand.parent_select), syntax.duckdb(operand)
            mark = operand.meta["mark"] = marks.setdefault(key, f"{_MARK}{len(marks)}")
            marked.append((operand, mark))
    types = _marked_types(warehouse, query)
    for operand, mark in marked:
        if mark not in types:
            raise NotCarried(operand, "DuckDB gives it no type")
        operand.meta["type"] = str(types[mark])


@cache
def _parsed(name: str) -> Type:
    """Nodes hold a type by name, since sqlglot copies them and a Type cannot be."""
    return Type(name)


def _operands(node: exp.Expr) -> list[exp.Expr]:
    if any(isinstance(c, (exp.Distinct, exp.Order)) for c in node.iter_expressions()):
        raise NotCarried(node)
    if isinstance(node, exp.ToMap):
        return []
    return [c for c in node.iter_expressions() if not isinstance(c, _NOT_VALUES)]


def _type_name(warehouse: Warehouse, constant: str) -> str:
    return str(bind(warehouse, f"select {constant}").types[0])


def _marked_types(warehouse: Warehouse, query: exp.Expr) -> dict[str, Type]:
    probe = query.copy()
    for node in reversed(list(probe.walk())):
        if mark := node.meta.get("mark"):
            call = exp.Anonymous(this="struct_pack")
            node.replace(exp.Dot(this=call, expression=exp.to_identifier(mark)))
            field = exp.PropertyEQ(this=exp.to_identifier(mark), expression=node)
            call.set("expressions", [field])
    types: dict[str, Type] = {}

    def note(part: dict[str, Any]) -> dict[str, Any]:
        if str(part.get("first")).startswith(_MARK):
            types.setdefault(part["first"], _type(part["second"]))
        return part

    plan = warehouse.value(
        f"select json_serialize_plan({literal(syntax.duckdb(probe))})"
    )
    if (plan := json.loads(plan, object_hook=note))["error"]:
        raise NotCarried(f"This SQL ({plan['error_message'].splitlines()[0]})")
    return types


def _type(spec: dict[str, Any]) -> Type:
    more = spec.get("type_info") or {}
    match spec["id"]:
        case "DECIMAL":
            return duckdb.decimal_type(more["width"], more.get("scale", 0))
        case "LIST":
            return duckdb.list_type(_type(more["child_type"]))
        case "MAP":
            entry = more["child_type"]["type_info"]["child_types"]
            return duckdb.map_type(*(_type(part["second"]) for part in entry))
        case "STRUCT":
            return duckdb.struct_type(
                {
                    part["first"] or f"v{place}": _type(part["second"])
                    for place, part in enumerate(more["child_types"], 1)
                }
            )
        case "NULL":
            return duckdb.sqltypes.SQLNULL
    return Type(spec["id"])
