"""A source that is a table of Spark's catalogue, or a Spark DataFrame."""

from pathlib import Path
from typing import Any

import pyarrow.parquet
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql import types as T
from pyspark.sql.pandas.types import to_arrow_schema

from vintagelab.pipelines.config.sources import Extract
from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.history.lineage import digest
from vintagelab.warehouse.spark.cluster import spark_errors

_PLAIN = (T.NumericType, T.BooleanType, T.DateType, T.TimestampNTZType)


def spark_extract(
    session: SparkSession, given: object, path: Path, *, stays: bool
) -> Extract:
    """Write a frame or a named table to `path`: its columns only, if it `stays`.

    It is read in its owner's session, whose time zone decides each day.
    """
    frame = given if isinstance(given, DataFrame) else _table(session, str(given))
    zone = frame.sparkSession.conf.get("spark.sql.session.timeZone")
    notes = [
        f"The days of {field.name!r} are those of {zone}."
        for field in frame.schema
        if isinstance(field.dataType, T.TimestampType)
    ]
    names, places = frame.columns, [f"c{n}" for n in range(len(frame.columns))]
    with spark_errors():
        frame = frame.toDF(*places)
        frame = frame.select(*(_plain(field) for field in frame.schema))
        # With a mark for NULL, which the hash would pass over.
        row = F.xxhash64(*(part for c in places for part in (F.isnull(c), c)))
        totals = frame.agg(F.count("*"), F.sum(row.cast("decimal(20,0)"))).collect()
        rows = to_arrow_schema(frame.schema).empty_table() if stays else frame.toArrow()
    pyarrow.parquet.write_table(rows.rename_columns(names), path)
    content = digest(names, frame.schema.simpleString(), list(map(str, totals[0])))
    notes.insert(0, "Only a refresh looks for changes on Spark.")
    return Extract(path, content, tuple(notes), frame.toDF(*names) if stays else None)


def _plain(field: T.StructField) -> Any:
    column = F.col(field.name)
    if isinstance(field.dataType, T.TimestampType):
        column = column.cast("timestamp_ntz")
    elif not isinstance(field.dataType, _PLAIN):
        column = column.cast("string")
    return column.alias(field.name)


def _table(session: SparkSession, name: str) -> DataFrame:
    try:
        return session.table(name)
    except AnalysisException as error:
        cause = str(error).splitlines()[0]
        raise DataError(f"Spark cannot read the table {name} ({cause})") from error
