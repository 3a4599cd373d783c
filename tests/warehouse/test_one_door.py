"""Only `warehouse/database.py` makes a DuckDB connection, or calls one."""

import ast

import duckdb
import pytest

from vintagelab import sql
from vintagelab.warehouse import Warehouse, WarehouseError
from vintagelab.warehouse.database import direct

ROOT = sql.FOLDER.parent
EXEMPT = (
    "warehouse/database.py",
    "warehouse/publish/postgres_*.py",  # Their connections are PostgreSQL's.
    "pipelines/spark/portions.py",  # It runs on executors, which lack vintagelab.
)
# Spark's warehouse shares the driver's connection, so it may hand that on.
HANDS_ON = "warehouse/spark/routing.py"
# The module has each method of a connection, to run on a default one. Those that
# only describe a type run no SQL.
CALLS = {"connect", *(n for n in dir(duckdb.DuckDBPyConnection) if "type" not in n)}


def uses(source, may_hand_on=False):
    """The lines that call DuckDB, or take a connection out of its holder."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.module == "duckdb":
            if CALLS & {alias.name for alias in node.names}:
                yield node.lineno
        elif isinstance(node, ast.Attribute):
            owner = ast.unparse(node.value)
            if (
                (owner == "duckdb" and node.attr in CALLS)
                or owner.endswith("connection")
                or (node.attr == "connection" and not may_hand_on)
            ):
                yield node.lineno


def test_no_other_module_calls_a_connection():
    paths = [
        path
        for folder in ("warehouse", "models", "pipelines")
        for path in (ROOT / folder).rglob("*.py")
        if not any(map(path.match, EXEMPT))
    ]
    assert len(paths) > 100
    assert [
        f"{path.relative_to(ROOT)}:{line}"
        for path in paths
        for line in uses(path.read_text("utf-8"), path.match(HANDS_ON))
    ] == []


@pytest.mark.parametrize(
    "source",
    [
        "duckdb.connect()",
        "duckdb.sql(query)",
        "from duckdb import connect",
        "connection.execute(query)",
        "other = warehouse.connection",
    ],
)
def test_a_way_round_is_seen(source):
    assert list(uses(source)) == [1]


def test_only_a_warehouse_wraps_duckdbs_errors():
    with Warehouse(duckdb.connect()) as warehouse:
        warehouse.connection.execute("create table own as select 7")
        assert warehouse.value("from own") == direct(warehouse).value("from own") == 7
        with pytest.raises(WarehouseError, match="nowhere does not exist"):
            warehouse.value("from nowhere")
        with pytest.raises(duckdb.CatalogException):
            direct(warehouse).value("from nowhere")
