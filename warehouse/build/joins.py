"""Have DuckDB join tables in the order written.

Its planner takes a table filled in the open transaction to be empty, and may then
hash a billion loan months to look up one row. So our SQL names the larger side first.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from vintagelab.warehouse.database import Warehouse, direct

_PLANNERS = "join_order,build_side_probe_side"


@contextmanager
def joins_as_written(warehouse: Warehouse, is_ours: bool = True) -> Iterator[None]:
    """Users' SQL was not written with this in mind, so it keeps the planner."""
    if not is_ours:
        yield
        return
    direct(warehouse).execute(f"set disabled_optimizers = '{_PLANNERS}'")
    try:
        yield
    finally:
        # A failed transaction takes no statement, and its own error is the news.
        with suppress(duckdb.Error):
            direct(warehouse).execute("reset disabled_optimizers")
