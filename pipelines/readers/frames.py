"""A Polars, pandas or Arrow frame, as a Parquet file for the one reader."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet

from vintagelab.pipelines.errors import ConfigError, DataError


def save_frame(frame: Any, target: Path) -> None:
    table = _as_arrow(frame)
    if not table.num_columns:
        raise DataError("its frame has no columns.")
    pyarrow.parquet.write_table(table.replace_schema_metadata(), target)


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
