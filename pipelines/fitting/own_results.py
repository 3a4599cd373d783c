"""The tables of a user's own model, which take their shape from what it returns."""

import re
from collections.abc import Mapping
from typing import Any

import polars as pl

from vintagelab.models.errors import ModelError
from vintagelab.models.frames import to_polars
from vintagelab.models.results import tables_of
from vintagelab.pipelines.fitting.jobs import Job
from vintagelab.pipelines.fitting.registry import TABLE_NAME
from vintagelab.pipelines.fitting.tables import (
    RUN,
    SEGMENT,
    Layout,
    column_types,
    define_results,
)
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.database import registered
from vintagelab.warehouse.quoting import literal

Frames = Mapping[str, pl.DataFrame]


def own_frames(job: Job, result: object) -> dict[str, pl.DataFrame]:
    """What the function returned, as frames that tables can hold."""
    if isinstance(result, Mapping):
        given = dict(result)
    else:
        given = {name: getattr(result, name) for name in tables_of(type(result))}
    if not given:
        raise ModelError(
            f"{job.kind} returned a {type(result).__name__} with no named frames. "
            'Return a dict of frames, such as {"peaks": frame}, or a Result.'
        )
    frames = {}
    for name, frame in given.items():
        try:
            if not re.fullmatch(TABLE_NAME, str(name)) or str(name).lower() in frames:
                raise ModelError("Give it a name of its own, of letters, digits and _.")
            frames[str(name).lower()] = _checked(job, _as_polars(frame))
        except ModelError as error:
            raise ModelError(f'Frame "{name}" of {job.kind}: {error}') from error
    return frames


def define_own(
    warehouse: Warehouse, job: Job, result: object, frames: Frames, twins: Frames
) -> None:
    """Create or update the model's tables, and note them in `meta.own_results`."""
    declared = {name.lower(): t for name, t in tables_of(type(result)).items()}
    for name in dict.fromkeys([*frames, *twins]):
        shapes = [frames[name].clear()] if name in frames else []
        shapes += [twins[name].clear().drop(*SEGMENT)] if name in twins else []
        shape = pl.concat(shapes, how="diagonal_relaxed")
        with registered(warehouse, "frame", shape.to_arrow()):
            types = column_types(warehouse, "from frame")
        table, origin = declared.get(name), f"Returned by {job.kind}."
        meanings = {c: text for c, (_, text) in table.columns.items()} if table else {}
        layout = Layout(
            job.prefix + name,
            table.description if table else origin,
            bool(job.segment_by),
            {c: (kind, meanings.get(c, origin)) for c, kind in types.items()},
            table.key if table else _key(frames.get(name, shape)),
        )
        _claim(warehouse, job, layout)
        define_results(warehouse, [layout])


def _as_polars(frame: Any) -> pl.DataFrame:
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return frame.lazy().collect()
    if hasattr(frame, "__arrow_c_stream__") and not hasattr(frame, "iloc"):
        return pl.DataFrame(frame)
    if not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise ModelError(
            f"It is a {type(frame).__name__}, and not a Polars, pandas or Arrow frame."
        )
    # pandas keeps labels in the index, as after a groupby. Row numbers are none.
    names = frame.index.names
    is_numbering = not any(names) and frame.index.dtype.kind in "iu"
    is_repeat = all(name in frame.columns for name in names)
    frame = frame.reset_index(drop=is_numbering or is_repeat).rename(columns=str)
    return to_polars(frame, list(frame.columns))


def _checked(job: Job, frame: pl.DataFrame) -> pl.DataFrame:
    if not frame.columns:
        raise ModelError("It has no columns.")
    taken = [*RUN, *(SEGMENT if job.segment_by else ())]
    for column, dtype in frame.schema.items():
        if column.lower() in taken:
            raise ModelError(f'Its table has a column "{column}" already. Rename it.')
        if dtype == pl.Object:
            raise ModelError(f'Column "{column}" holds Python objects. Convert them.')
        taken.append(column.lower())
    return frame.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String))


def _key(frame: pl.DataFrame) -> list[str]:
    """The fewest leading columns, amounts aside, that tell its rows apart."""
    labels = [
        column
        for column, dtype in frame.schema.items()
        if not (dtype.is_float() or dtype.is_decimal() or dtype.is_nested())
    ]
    if frame.height <= 1:  # Its whole numbers are then counts, not labels.
        return [column for column in labels if not frame[column].dtype.is_integer()][:1]
    prefixes = (labels[:count] for count in range(1, len(labels)))
    return next((p for p in prefixes if frame.n_unique(p) == frame.height), labels)


def _claim(warehouse: Warehouse, job: Job, layout: Layout) -> None:
    """Two models in one table would overwrite each other's columns."""
    model = job.name.lower()
    for name, _, _ in layout.tables():
        mine = f"meta.own_results where table_name = {literal(name)}"
        is_new = not any(
            warehouse.columns(f"{s}.{name}") for s in ("history", "results")
        )
        if not is_new and warehouse.value(f"select model from {mine}") != model:
            raise ModelError(
                f"results.{name} exists already, and is not this model's. Give the "
                "model or its frame another name."
            )
        key = [*(SEGMENT if name != layout.name else ()), *layout.key]
        warehouse.execute(f"delete from {mine}")
        warehouse.insert(
            "meta.own_results",
            [{"table_name": name, "model": model, "kind": job.kind, "key": key}],
        )
