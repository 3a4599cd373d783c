"""Running the report's queries, which are the files under `sql/report`."""

import re
from collections.abc import Iterable
from typing import Any

from vintagelab.models.drawing.chart import Row
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse
from vintagelab.warehouse.quoting import literal
from vintagelab.warehouse.sql_files import our_sql


def read(
    warehouse: Warehouse,
    name: str,
    segment: Segment | None = None,
    **arguments: object,
) -> list[dict[str, Any]]:
    """A file's rows. It takes argument `x` as `getvariable('report_x')`, or NULL."""
    query = our_sql("report", name)
    if segment:
        arguments |= {"segment_by": segment.attribute, "segment": segment.value}
    settings = "".join(
        # Set to NULL, a variable would be an integer, and not compare with text.
        f"reset variable report_{key};"
        if arguments.get(key) is None
        else f"set variable report_{key} = {literal(arguments[key])};"
        for key in set(re.findall(r"getvariable\('report_(\w+)'\)", query))
    )
    return warehouse.rows(settings + query)


def only(rows: Iterable[Row], *fields: str) -> list[Row]:
    """For a chart, since the page carries every field of a chart's rows."""
    return [{field: row[field] for field in fields} for row in rows]
