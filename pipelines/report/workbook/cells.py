"""A table's values as a spreadsheet's cells: real numbers and dates, with a format."""

import re
from datetime import date, datetime
from decimal import Decimal
from math import isfinite
from typing import NamedTuple

from vintagelab.models.drawing import formats
from vintagelab.models.drawing.chart import Row
from vintagelab.pipelines.report.parts import Column

PERCENT, WHOLE, DAY, MONTH = "0.00%", "#,##0", "d mmm yyyy", "mmm yyyy"

_NUMBER = re.compile(r"([+−-]?\d[\d,]*(?:\.(\d+))?)(%?)")
_PLAIN_FORMATS = (formats.whole, formats.fixed, formats.percent)
# Excel's calendar starts in 1900, and is a day out until March of that year.
_FIRST_DAY = date(1900, 3, 1)


class Cell(NamedTuple):
    """With no value, the cell is left empty."""

    value: str | float | date | None
    format: str = ""


def cell_of(column: Column, row: Row) -> Cell:
    """What the page shows, but to full precision wherever that is the same number."""
    value, text = row[column.field], column.text(row)
    if value is None or (isinstance(value, float) and not isfinite(value)):
        return Cell(None)
    if isinstance(value, date):
        return dated(value, text)
    if column.format is formats.amount:
        return Cell(float(value), WHOLE)
    if not column.format or not (match := _NUMBER.fullmatch(text)):
        return Cell(text)
    digits, places, sign = match[1], len(match[2] or ""), match[3]
    scale = 100 if sign else 1
    shown = float(digits.replace(",", "").replace("−", "-"))
    # A column may show its values in another unit, such as percentage points. A
    # shown 0 fits any unit, so then only our plain formats keep the full value.
    plain = getattr(column.format, "func", column.format) in _PLAIN_FORMATS
    is_same = (
        isinstance(value, float | Decimal)
        and (shown or plain)
        and abs(float(value) * scale - shown) <= 0.51 * 10**-places
    )
    whole = "#,##0" if "," in digits or abs(shown) < 1000 else "0"
    decimals = f".{'0' * places}" if places else ""
    return Cell(
        float(value) if is_same else shown / scale,
        f"0{decimals}%" if sign else whole + decimals,
    )


def dated(value: date, label: str) -> Cell:
    """A date that reads like its label: a day, a month, a quarter or a year."""
    if isinstance(value, datetime):
        return Cell(value.replace(tzinfo=None), f"{DAY} hh:mm")
    if value < _FIRST_DAY:
        return Cell(label)
    if match := re.fullmatch(r"\d+( Q\d)?", label):
        return Cell(value, f'yyyy"{match[1]}"' if match[1] else "yyyy")
    return Cell(value, DAY if label[:1].isdigit() else MONTH)
