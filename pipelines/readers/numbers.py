"""Numbers as people write them. A whole column decides what its marks mean."""

from typing import Literal

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.names import literal
from vintagelab.pipelines.readers.rows import Rows, Value, is_present

_CURRENCY = (
    r"(?:[A-Z]{0,2}\p{Sc}|zł|Kč|kr|Ft|lei|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|PLN"
    r"|CZK|HUF|RON|SEK|NOK|DKK|TRY|RUB|UAH|BRL|MXN|ARS|CLP|COP|PEN|ZAR|NGN|KES)"
)
_SPACE = r"\p{Zs}*"
_EXPONENT = r"(?:[eE][-+]?\d+)?"


def is_number(sql: str, mark: str) -> str:
    """SQL for whether text is a number whose decimal mark is `mark`."""
    other = "," if mark == "." else "."
    bare = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)"
    # In thousands, or in lakhs and crores.
    grouped = rf"[1-9](?:\d{{0,2}}(?:[{other}'’\p{{Zs}}]\d{{3}})+"
    grouped += rf"|\d?(?:[{other}]\d\d)+[{other}]\d{{3}})(?:[{mark}]\d*)?"
    digits = f"(?:{bare}|{grouped})"
    amount = (
        f"(?:{_CURRENCY}{_SPACE}{digits}|{digits}(?:{_SPACE}{_CURRENCY})?"
        f"|{bare}{_SPACE}%)"
    )
    spellings = (
        f"[-+]?{bare}{_EXPONENT}",
        f"[-+−–]?{_SPACE}{amount}",
        f"{amount}-",
        rf"\({amount}\)",
        rf"{_CURRENCY}{_SPACE}(?:[-−–]{digits}|\({digits}\))",
    )
    return f"regexp_full_match({sql}, {literal('|'.join(spellings))})"


def read_numbers(rows: Rows, text: Value, unit: Literal["amount", "any"]) -> Value:
    """Respell text as numbers that SQL can cast. An amount is never a percentage."""
    mark = rows.options.decimal or _find_mark(rows, text, unit)
    sql = text.sql
    plain = literal(rf"[-+]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}")
    pointed = sql if mark == "." else f"replace({sql}, ',', '.')"
    no_percent = f"and not contains({sql}, '%')" if unit == "amount" else ""
    respelt = rows.derive(
        f"case when regexp_full_match({sql}, {plain}) then {pointed} "
        f"when {is_number(sql, mark)} {no_percent} "
        f"then if(regexp_matches({sql}, '[-−–(]'), '-', '') "
        f"|| replace(regexp_replace({sql}, '[^0-9{mark}]', '', 'g'), ',', '.') "
        f"|| if(contains({sql}, '%'), 'e-2', '') end"
    )
    unreadable = text.check(
        f"case when {respelt} is null then {is_present(sql)} end",
        f"it is not a number; write it like 1234{mark}56, or leave it empty",
    )
    return text.becomes(respelt, "VARCHAR", unreadable)


def _find_mark(rows: Rows, text: Value, unit: Literal["amount", "any"]) -> str:
    sql = text.sql
    evidence = rows.fetch(
        f"case when regexp_full_match({sql}, '\\d+\\.\\d\\d?') then '.' "
        f"else if({is_number(sql, '.')}, '.', '') || if({is_number(sql, ',')}, ',', '') "
        f"end, count(*), min(_line), arg_min({sql}, _line), "
        f"bool_or(contains({sql}, ','))",
        f"where contains({sql}, '.') or contains({sql}, ',') "
        "group by 1 order by 2 desc, 3",
    )
    found = {marks: rest for marks, _, *rest in evidence}
    sure = [marks for marks in found if len(marks) == 1]
    if len(sure) == 2 and ".," in found:
        # Values that disagree cannot say how to read the ones in doubt.
        sure = []
    if sure:
        return str(sure[0])
    if ".," not in found:
        return "."
    line, example, has_commas = found[".,"]
    # No money has three decimals, but rates do.
    if unit == "any" and rows.presumes_point and not has_commas and "," not in found:
        return "."
    raise DataError(
        f"column {text.name!r} is ambiguous: the mark in {example!r} (line {line}) "
        "could be a decimal mark or separate thousands, and the other values do not "
        'settle it. Set decimal = "." or decimal = ",".'
    )
