"""What the warehouse raises."""

import duckdb


class WarehouseError(RuntimeError):
    """The warehouse cannot be opened, or some SQL cannot run on it."""


class NotBuilt(WarehouseError):
    """A reader came before the first refresh."""


def cause_of(error: duckdb.Error) -> str:
    """DuckDB's message without its echo of the statement."""
    return str(error).split("\n\nLINE ")[0].strip()
