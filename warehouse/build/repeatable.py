"""Find the steps whose rows depend on more than the relations that they name.

A step may read a file, the clock or a table that the graph cannot see. It is then
built every time. So is whatever we cannot make out, such as a user's macro.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from vintagelab.warehouse.build.graph import Step
from vintagelab.warehouse.database import Warehouse
from vintagelab.warehouse.quoting import literal

Node = dict[str, Any]
Names = tuple[str, ...]

# What the catalogue does not mark as volatile, and all that our own files use.
_OUTSIDE = {
    *("ago", "current_date", "current_time", "current_timestamp", "localtime"),
    *("localtimestamp", "current_localtime", "current_localtimestamp"),
    *("current_setting", "getvariable", "get_block_size", "information_schema"),
    *("duckdb_columns", "duckdb_functions", "duckdb_tables", "duckdb_views"),
}
_GENERATORS = {"generate_series", "json_each", "range", "unnest"}
_DOUBTFUL = """
    select 'function', lower(function_name) from duckdb_functions()
    where (not internal or schema_name <> 'main' or stability <> 'CONSISTENT')
        and function_name <> 'error'
    union select 'type', lower(type_name) from duckdb_types() where not internal"""


def unrepeatable(warehouse: Warehouse, steps: Sequence[Step]) -> set[str]:
    """The names of the steps that may give other rows from the same inputs."""
    found = {step.name for step in steps if _looks_outside(step)}
    if theirs := [step for step in steps if not step.file.is_ours]:
        doubtful = set(warehouse.execute(_DOUBTFUL).fetchall())
        found |= {s.name for s in theirs if not _is_closed(warehouse, s, doubtful)}
    return found


def _looks_outside(step: Step) -> bool:
    """A mart's macro goes back to the loads, past the table of the same name."""
    return not _OUTSIDE.isdisjoint(step.words) or any(
        reference.is_call and "." in reference.name for reference in step.references
    )


def _is_closed(warehouse: Warehouse, step: Step, doubtful: set[Names]) -> bool:
    """Whether DuckDB's parser finds nothing in it that `step.reads` does not cover."""
    text = warehouse.value(f"select json_serialize_sql({literal(step.sql)})")
    tree = json.loads(text.lower())
    if tree["error"] or any(("type", word) in doubtful for word in step.words):
        return False
    return all(
        _is_covered(node, ctes, step.reads, doubtful) for node, ctes in _nodes(tree, ())
    )


def _is_covered(
    node: Node, ctes: Names, reads: list[str], doubtful: set[Names]
) -> bool:
    if node.get("sample") or node.get("type") == "show_ref":
        return False
    if node.get("type") == "base_table":
        parts = (node["catalog_name"], node["schema_name"], node["table_name"])
        return ".".join(filter(None, parts)) in (*reads, *ctes)
    if node.get("type") == "table_function":
        return node["function"]["function_name"] in {*_GENERATORS, *reads}
    name = node.get("function_name")
    if name == "age":
        return len(node["children"]) == 2  # With one date, it counts to today.
    return name in reads or ("function", name) not in doubtful


def _nodes(tree: object, ctes: Names) -> Iterator[tuple[Node, Names]]:
    """Each node, with the CTEs that it can see: one may hide a table that it reads."""
    if isinstance(tree, list):
        for branch in tree:
            yield from _nodes(branch, ctes)
    elif isinstance(tree, dict):
        for cte in tree.get("cte_map", {}).get("map", []):
            yield from _nodes(cte["value"], ctes)
            ctes = (*ctes, cte["key"])
        yield tree, ctes
        for key, branch in tree.items():
            if key == "right" and tree["type"] == "recursive_cte_node":
                yield from _nodes(branch, (*ctes, tree["cte_name"]))
            elif key != "cte_map":
                yield from _nodes(branch, ctes)
