"""Text that stands for no value."""

from dataclasses import replace

from vintagelab.pipelines.readers.names import literals
from vintagelab.pipelines.readers.rows import Rows, Value, is_present

# What databases and data frames write. NA and None may be a region and an answer.
NULLS = ("NULL", "null", "Null", "\\N", "(null)", "[NULL]", "<null>", "<NA>")


def is_null(sql: str) -> str:
    return f"{sql} in ({literals(NULLS)})"


def without_nulls(text: Value) -> Value:
    if text.is_plain:
        return text
    return replace(text, sql=f"if({is_null(text.sql)}, null, {text.sql})")


def without_marks(rows: Rows, text: Value, named: set[str]) -> Value:
    """Among figures, such as the codes 01 and 02, NA and None are empty as well.

    If the column has a mark that is `named`, as in code = 'NULL', it stays as it is.
    """
    sql = text.sql
    is_value = f"({is_present(sql)} and lower({sql}) <> 'nan')"
    is_named = f"upper({sql}) in ({literals(map(str.upper, {'', *named}))})"
    if not rows.any(f"not {is_value}") or rows.any(f"not {is_value} and {is_named}"):
        return text
    if rows.any(rf"{is_value} and {sql} not similar to '[-+]?\d[\d.,/: -]*'"):
        return without_nulls(text)
    return replace(text, sql=rows.derive(f"if({is_value}, {sql}, null)"))
