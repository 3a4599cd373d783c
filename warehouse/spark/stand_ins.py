"""Between refreshes, what DuckDB shows of the relations that Spark worked out.

An empty table would answer a query with no loans, so a loan-level one becomes a view
that refuses. A view whose rows were fetched becomes a table of them.
"""

from collections.abc import Collection

from vintagelab.warehouse.comments import comment_sql
from vintagelab.warehouse.database import Warehouse, bind
from vintagelab.warehouse.quoting import identifier, literal, relation
from vintagelab.warehouse.spark.dialect.types import Columns, no_rows

_DESCRIBED = """
    select lower(schema_name || '.' || table_name) as name, 'table' as kind, comment
    from duckdb_tables() where database_name = current_database()
    union all
    select lower(schema_name || '.' || view_name), 'view', comment
    from duckdb_views() where database_name = current_database()"""
_MEANINGS = """
    select lower(schema_name || '.' || table_name), column_name, comment
    from duckdb_columns()
    where database_name = current_database() and comment is not null"""


def install(
    warehouse: Warehouse, withheld: Collection[str], fetched_views: Collection[str]
) -> None:
    swaps = {name: ("table", f"from {relation(name)}") for name in fetched_views}
    for name in withheld:
        refusal = (
            f'{name} is about single loans, whose rows engine = "spark" keeps on '
            "Spark. So analysis dates, attributes that are not segments, loans_behind "
            "and queries on loans are not available here. Save a query as a file in "
            "sql/marts, and the next refresh runs it on Spark."
        )
        swaps[name] = "view", _refusing(_columns(warehouse, name), refusal)
    kinds = _swap(warehouse, swaps)
    warehouse.insert(
        "meta.spark_stand_ins", ({"name": name, "kind": kinds[name]} for name in swaps)
    )


def remove(warehouse: Warehouse) -> None:
    """Make each what it was before, with no rows."""
    listed = warehouse.execute("select name, kind from meta.spark_stand_ins").fetchall()
    _swap(
        warehouse,
        {
            name: (kind, no_rows(_columns(warehouse, name)))
            for name, kind in listed
            if warehouse.columns(name)
        },
    )
    warehouse.execute("delete from meta.spark_stand_ins")


def _columns(warehouse: Warehouse, name: str) -> Columns:
    bound = bind(warehouse, f"from {relation(name)}")
    return dict(zip(bound.columns, bound.types, strict=True))


def _refusing(columns: Columns, message: str) -> str:
    """Each column is the error. DuckDB would settle a filter on NULLs without it."""
    casts = (f"cast(refusal as {t}) as {identifier(c)}" for c, t in columns.items())
    return f"""
        select {", ".join(casts)}
        from (select cast(error({literal(message)}) as varchar) as refusal)
        where refusal is not null"""


def _swap(warehouse: Warehouse, swaps: dict[str, tuple[str, str]]) -> dict[str, str]:
    """Give each a new kind and SELECT, and keep its comments. Returns the old kinds."""
    old = {row["name"]: row for row in warehouse.rows(_DESCRIBED)}
    meanings: dict[str, dict[str, str]] = {name: {} for name in swaps}
    for name, column, meaning in warehouse.execute(_MEANINGS).fetchall():
        meanings.get(name, {})[column] = meaning
    for name, (kind, select) in swaps.items():
        if kind == "table":
            warehouse.execute(f"create or replace temp table swapped as {select}")
            select = "from temp.swapped"
        warehouse.execute(
            f"drop {old[name]['kind']} {relation(name)};"
            f"create {kind} {relation(name)} as {select};"
            + comment_sql(kind, name, old[name]["comment"], meanings[name])
        )
    warehouse.execute("drop table if exists temp.swapped")
    return {name: old[name]["kind"] for name in swaps}
