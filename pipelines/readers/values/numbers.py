"""Numbers as people write them. A whole column decides what its marks mean."""

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.names import listed
from vintagelab.pipelines.readers.rows import Rows, Value, is_present
from vintagelab.warehouse.quoting import literal

_CURRENCY = (
    r"(?:[A-Z]{0,2}[$£¥₠-₿]|zł|Kč|kr|Ft|lei|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD"
    r"|PLN|CZK|HUF|RON|SEK|NOK|DKK|TRY|RUB|UAH|BRL|MXN|ARS|CLP|COP|PEN|ZAR|NGN|KES)"
)
# A number that SQL can cast, and whose point cannot be separating thousands.
PLAIN = r"-?(?:\d+(?:\.\d\d?|\.\d{4,})?|(?:0|\d{4,})\.\d{3})"
_FEW = 20  # One value in this many may be a slip.


def count_numbers(rows: Rows, text: Value) -> int:
    sql = text.sql
    test = (
        "true"
        if _is_plain(rows, text)
        else " or ".join(_is_number(sql, m) for m in ".,")
    )
    [(count,)] = rows.fetch(f"count({sql})", f"where {test}")
    return int(count)


def read_numbers(rows: Rows, text: Value, *, is_amount: bool) -> Value:
    """Respell text as numbers that SQL can cast. An amount is never a percentage."""
    if rows.options.decimal != "," and _is_plain(rows, text):
        return text
    rows.is_in_place = False
    _refuse_mixed_currencies(rows, text)
    mark = rows.options.decimal or _find_mark(rows, text, is_amount)
    sql = text.sql
    is_bare = rf"regexp_full_match({sql}, '[-+]?\d*[{mark}]?\d+([eE][-+]?\d+)?')"
    no_percent = f"and not contains({sql}, '%')" if is_amount else ""
    respelt = rows.derive(
        f"case when {is_bare} then replace({sql}, ',', '.') "
        f"when {_is_number(sql, mark)} {no_percent} "
        f"then if(regexp_matches({sql}, '[-−–(]'), '-', '') "
        f"|| replace(regexp_replace({sql}, '[^0-9{mark}]', '', 'g'), ',', '.') "
        f"|| if(contains({sql}, '%'), 'e-2', '') end"
    )
    if is_amount:  # DuckDB casts the text 5e-17 to a DECIMAL of 0.0001.
        is_nil = f"abs(try_cast({respelt} as double)) < 1e-5"
        respelt = rows.derive(f"if({is_nil}, '0', {respelt})")
    unreadable = text.check(
        f"case when {respelt} is null then {is_present(sql)} end",
        f"it is not a number; write it like 1234{mark}56, or leave it empty",
    )
    return text.becomes(respelt, "VARCHAR", unreadable)


def _is_plain(rows: Rows, text: Value) -> bool:
    """Most columns are, and skip the slower reading."""
    return not rows.any(f"not regexp_full_match({text.sql}, '{PLAIN}')")


def _is_number(sql: str, mark: str) -> str:
    """SQL for whether text is a number whose decimal mark is `mark`."""
    other = "," if mark == "." else "."
    bare = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)"
    thousands = rf"[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+"
    lakhs = r"[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else thousands
    digits = rf"(?:{bare}|(?:{thousands}|{lakhs})(?:[{mark}]\d*)?)"
    amount = f"(?:{_CURRENCY} *{digits}|{digits}(?: *{_CURRENCY})?|{bare} *%)"
    spellings = (
        rf"[-+]?\d*[{mark}]?\d+[eE][-+]?\d+",
        f"[-+−–]? *{amount}",
        f"{amount}-",
        rf"\({amount}\)",
        rf"{_CURRENCY} *(?:[-−–]{digits}|\({digits}\))",
    )
    return f"regexp_full_match({sql}, {literal('|'.join(spellings))})"


def _refuse_mixed_currencies(rows: Rows, text: Value) -> None:
    found = rows.fetch(
        f"regexp_extract({text.sql}, {literal(_CURRENCY)}), min({text.name_sql})",
        f"where regexp_full_match({text.sql}, "
        + literal(rf"[-+(]?{_CURRENCY}[-(\d .,')]+|[-+(\d .,']+{_CURRENCY}\)?")
        + ") group by 1 order by 1",
    )
    if len(found) > 1:
        raise DataError(
            f"column {found[-1][1]!r} mixes the currencies "
            f"{listed([sign for sign, _ in found])}. Convert the amounts to one."
        )


def _find_mark(rows: Rows, text: Value, is_amount: bool) -> str:
    sql = text.sql
    fits = " || ".join(f"if({_is_number(sql, mark)}, '{mark}', '')" for mark in ".,")
    evidence = rows.fetch(
        f"{fits}, count(*), min((_line, {text.name_sql}, {sql})), "
        f"bool_or(contains({sql}, ',')), bool_or(contains({sql}, '.'))",
        f"where contains({sql}, '.') or contains({sql}, ',') "
        "group by 1 order by 2 desc, 3",
    )
    found = {marks: rest for marks, *rest in evidence}
    sure = [marks for marks in found if len(marks) == 1]
    if ".," not in found:
        return sure[0] if sure else "."
    doubtful, (line, name, example), has_commas, has_points = found[".,"]
    others = "the other values do not settle it"
    if len(sure) == 1:
        [mark] = sure
        settling, (odd_line, _, odd), *_ = found[mark]
        makes_decimals = has_commas if mark == "," else has_points
        # Money seldom has three decimals, but a rate of 4.375 is usual.
        if is_amount:
            is_stray = makes_decimals and settling < doubtful
        else:
            is_stray = mark == "," and settling * _FEW < doubtful
        if not is_stray:
            return str(mark)
        others = f"too few values, such as {odd!r} (line {odd_line}), settle it"
    elif not (is_amount or has_commas or sure) and _file_uses_points(
        rows.as_written or rows
    ):
        return "."
    raise DataError(
        f"column {name!r} is ambiguous: the mark in {example!r} (line {line}) could "
        f"be a decimal mark or separate thousands, and {others}. Set "
        'decimal = "." or decimal = ",".'
    )


def _file_uses_points(rows: Rows) -> bool:
    def shows(mark: str) -> bool:
        tests = (
            rf"regexp_full_match({column.sql}, '-?[\d., ]*\d[{mark}]\d\d?')"
            rf" and not regexp_matches({column.sql}, '[{mark}].*[{mark}]')"
            for column in rows.columns
            if column.type == "VARCHAR"
        )
        return rows.any(" or ".join(tests) or "false")

    return not shows(",") and (rows.presumes_point or shows("."))
