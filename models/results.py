"""What every result shares, and how it declares its frames.

A result is a frozen dataclass. Each frame is annotated with its `Table`, so that
tables for them exist before any fit:

    effects: Annotated[pl.DataFrame, EFFECTS]

A family with charts declares those frames in a base class in its `tables.py`. The
charts take that base, and the result imports the charts, so imports run one way.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, get_type_hints

import polars as pl

from vintagelab.models.drawing.chart import Chart
from vintagelab.models.drawing.plot import Plot
from vintagelab.models.errors import NotEnoughData, check_choice

Columns = Mapping[str, tuple[type[pl.DataType], str]]
Plots = Mapping[str, Iterable[Chart]]


class Result(ABC):
    """A notebook shows its summary, and `plot()` its charts."""

    @abstractmethod
    def summary(self) -> str: ...

    @abstractmethod
    def _plots(self) -> Plots:
        """The charts by name, the main ones first. Some may not apply, and be empty."""

    def plot(self, name: str | None = None) -> Plot:
        """The main chart, or another by its name.

        Raises:
            ModelError: This result has no such chart. The message lists those it has.
        """
        plots = {key: list(charts) for key, charts in self._plots().items()}
        names = [key for key, charts in plots.items() if charts]
        if not names:
            raise NotEnoughData("There is no estimate to plot. See summary() for why.")
        name = names[0] if name is None else name
        check_choice("plot", name, names)
        return Plot(plots[name])

    def _repr_html_(self) -> str:
        style = "max-height: 32em; overflow: auto; white-space: pre"
        return f'<pre style="{style}">{escape(self.summary())}</pre>'


@dataclass(frozen=True)
class Table:
    """What a row of a result frame is, and each column's type and meaning."""

    description: str
    columns: Columns
    key: tuple[str, ...] = ()
    """The columns that identify a row, by which two runs are lined up."""

    def frame(self, data: Any = None) -> pl.DataFrame:
        """`data` with exactly the declared columns and types; empty without it."""
        schema = {name: dtype for name, (dtype, _) in self.columns.items()}
        if data is None:
            return pl.DataFrame(schema=schema)
        return pl.DataFrame(data, strict=False).select(
            pl.col(name).cast(dtype) for name, dtype in schema.items()
        )

    def from_rows(self, rows: Sequence[Mapping[str, Any]]) -> pl.DataFrame:
        """A column that a row leaves out, or gives as NaN, is NULL."""
        return pl.DataFrame(
            pl.Series(name, [row.get(name) for row in rows], dtype)
            for name, (dtype, _) in self.columns.items()
        ).fill_nan(None)


def tables_of(result: type) -> dict[str, Table]:
    """The frames that a result class declares, by attribute name."""
    return {
        name: mark
        for name, hint in get_type_hints(result, include_extras=True).items()
        for mark in getattr(hint, "__metadata__", ())
        if isinstance(mark, Table)
    }


def numbered(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Fill each named date column that is all NULL from its `_level` column."""
    return frame.with_columns(
        pl.col(f"{name}_level").alias(name) for name in names if not frame[name].count()
    )
