"""How a result declares its frames, so that tables for them exist before any fit.

A result is a frozen dataclass. Each frame is annotated with its `Table`:

    effects: Annotated[pl.DataFrame, EFFECTS]
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_type_hints

import polars as pl

Columns = Mapping[str, tuple[type[pl.DataType], str]]


@dataclass(frozen=True)
class Table:
    """What a row of a result frame is, and each column's type and meaning."""

    description: str
    columns: Columns

    def frame(self, data: Any = None) -> pl.DataFrame:
        """`data` with exactly the declared columns and types; empty without it."""
        schema = {name: dtype for name, (dtype, _) in self.columns.items()}
        if data is None:
            return pl.DataFrame(schema=schema)
        return pl.DataFrame(data, strict=False).select(
            pl.col(name).cast(dtype) for name, dtype in schema.items()
        )


def tables_of(result: type) -> dict[str, Table]:
    """The frames that a result class declares, by attribute name."""
    return {
        name: mark
        for name, hint in get_type_hints(result, include_extras=True).items()
        for mark in getattr(hint, "__metadata__", ())
        if isinstance(mark, Table)
    }


def numbered(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Where a date column has no dates, the integers of its `_level` twin."""
    return frame.with_columns(
        pl.col(f"{name}_level").alias(name) for name in names if not frame[name].count()
    )
