"""A Polars, pandas or Arrow frame, as a Parquet file for the one reader."""

from datetime import timedelta
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute
import pyarrow.parquet

from vintagelab.pipelines.errors import ConfigError, DataError


def save_frame(frame: Any, target: Path) -> None:
    table = _as_arrow(frame)
    if not table.num_columns:
        raise DataError("its frame has no columns.")
    columns = list(map(_in_days, table.columns))
    pyarrow.parquet.write_table(pa.table(columns, names=table.column_names), target)


def _in_days(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Parquet would keep a duration as a bare count of seconds, or of their parts."""
    if not pa.types.is_duration(column.type):
        return column
    day = pa.scalar(timedelta(days=1), column.type).value
    return pyarrow.compute.divide(
        column.cast("int64").cast("double", safe=False), float(day)
    )


def _as_arrow(frame: Any) -> pa.Table:
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        return _from_pandas(frame)
    if hasattr(frame, "lazy"):  # Polars, eager or not.
        return frame.lazy().collect().to_arrow()
    if hasattr(frame, "columns") and hasattr(frame, "__arrow_c_stream__"):
        return pa.table(frame)
    if isinstance(frame, pa.RecordBatchReader):
        return frame.read_all()
    raise ConfigError(
        f"it needs a Polars, pandas or Arrow frame, not a {type(frame).__name__}."
    )


def _from_pandas(frame: Any) -> pa.Table:
    if any(frame.index.names):
        named = [name for name in frame.index.names if name and name not in frame]
        frame = frame.reset_index(named) if named else frame
    arrays = [_array(column) for _, column in frame.items()]
    return pa.table(arrays, names=list(map(str, frame.columns)))


def _array(column: Any) -> pa.Array:
    """What Arrow has no plain type for goes as text: 2024Q1, or 7 beside "A7"."""
    try:
        array = pa.array(column, from_pandas=True)
        if not isinstance(array.type, pa.BaseExtensionType):
            return array
    except (pa.ArrowException, OverflowError):
        pass
    return pa.array(column.astype("string"), pa.string(), from_pandas=True)
