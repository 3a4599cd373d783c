"""A column as the type that is wanted of it, or as the type that its values have."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from vintagelab.pipelines.load.kinds import SQL_TYPES, FieldType
from vintagelab.pipelines.readers.names import listed, literals
from vintagelab.pipelines.readers.rows import (
    Rows,
    Value,
    is_present,
    is_untidy,
    trimmed,
)
from vintagelab.pipelines.readers.values.blanks import is_null
from vintagelab.pipelines.readers.values.dates import count_dates, read_dates
from vintagelab.pipelines.readers.values.numbers import count_numbers, read_numbers
from vintagelab.pipelines.readers.values.zones import in_local_time
from vintagelab.warehouse.quoting import literal


def convert(rows: Rows, value: Value, to: FieldType, field: str = "") -> Value:
    """A value that will not convert is NULL, and breaks one of the result's checks."""
    if to == "text":
        return as_text(rows, value)
    if to == "date":
        if value.is_date:
            if value.type != "DATE":
                value = in_local_time(rows, value)
            return value.becomes(rows.derive(f"cast({value.sql} as date)"), "DATE")
        return read_dates(rows, as_text(rows, value), field)
    if not value.is_number:
        text = as_text(rows, value)
        value = read_numbers(rows, text, is_amount=to != "number")
    return _cast(rows, value, SQL_TYPES[to].upper())


def as_text(rows: Rows, value: Value) -> Value:
    if value.is_trimmed and value.type == "VARCHAR":
        return value
    if value.type == "VARCHAR" and rows.is_stored(value):
        is_odd = f"{is_untidy(value.sql)} or contains({value.sql}, 'E+')"
        if not rows.any(f"{is_odd} or {is_null(value.sql)}"):
            return replace(value, is_trimmed=True, is_plain=True)
    sql = f"cast({value.sql} as varchar)"
    if value.is_float:
        # pandas turns a column of integers into floats as soon as one is missing.
        whole = f"try_cast({value.sql} as hugeint)"
        sql = (
            f"case when isnan({value.sql}) then null when {value.sql} = "
            f"trunc({value.sql}) then cast({whole} as varchar) else {sql} end"
        )
    elif value.type == "BLOB":  # Hive and Impala do not mark their text as text.
        sql = trimmed(rows.derive(f"coalesce(try(decode({value.sql})), {sql})"))
    elif not value.is_number:
        sql = trimmed(rows.derive(sql))
    return replace(value, sql=rows.derive(sql), type="VARCHAR", is_trimmed=True)


def as_flag(rows: Rows, value: Value) -> Value:
    """Text in which the words for 1 and 0 are respelt, and all else is as it was."""
    text = as_text(rows, value)
    sql = rows.derive(
        f"case when lower({text.sql}) in ('true', 'yes', 't', 'y') then '1' "
        f"when lower({text.sql}) in ('false', 'no', 'f', 'n') then '0' "
        f"else {text.sql} end"
    )
    return replace(text, sql=sql)


def as_number(rows: Rows, value: Value) -> Value:
    """BIGINT if every number in the column is whole, so that they stay exact."""
    if value.is_integer:
        return _cast(rows, value, "BIGINT")
    if value.is_number and not value.is_float:
        return value
    if not value.is_number:
        value = read_numbers(rows, as_text(rows, value), is_amount=False)
    number = f"try_cast({value.sql} as double)"
    is_not_whole = f"{number} <> trunc({number}) or abs({number}) > 9e18"
    has_fractions = rows.any(f"isfinite({number}) and ({is_not_whole})")
    return _cast(rows, value, "DOUBLE" if has_fractions else "BIGINT")


def as_found(rows: Rows, value: Value, *, keep_codes: bool = True) -> Value:
    """The type of most of a text column's values. The others make bad rows.

    Codes such as 007 stay text if `keep_codes`. If not, a single number is enough.
    """
    text = as_text(rows, value)
    known = replace(
        text, sql=rows.derive(f"if(lower({text.sql}) = 'nan', null, {text.sql})")
    )
    sql = known.sql
    patterns = (
        r"0\d.*|\d{19,}",  # Zeros that lead, or more digits than a number keeps.
        "(?i)true|false",
        r".{0,24}\d\d.{0,24}",
        r".*[T ](0?[1-9]:\d\d|[12]\d:\d\d|00?:(0[1-9]|[1-5]\d)).*",
    )
    tallies = (f"count(*) filter (regexp_full_match({sql}, '{p}'))" for p in patterns)
    [(present, codes, booleans, like_dates, with_times)] = rows.fetch(
        f"count(*), {', '.join(tallies)}", f"where {is_present(sql)}"
    )
    if booleans == present > 0:
        return text.becomes(rows.derive(f"try_cast({sql} as boolean)"), "BOOLEAN")
    numbers = 0 if codes and keep_codes else count_numbers(rows, known)
    if numbers > present / 2:
        found = as_number(rows, known)
    elif (
        like_dates > present / 2
        and not (with_times and keep_codes)
        and count_dates(rows, known, keep_codes=keep_codes) > present / 2
    ):
        found = read_dates(rows, known)
    elif numbers and not keep_codes:
        found = as_number(rows, known)
    else:
        return text
    way_out = "; if the column is text, map it with a cast to varchar"
    checks = (replace(check, cause=check.cause + way_out) for check in found.checks)
    return replace(found, checks=tuple(checks))


def recode(rows: Rows, value: Value, codes: Mapping[str, str | int | float]) -> Value:
    """Look each value up: exactly, then whatever its case, then as a number."""
    text = as_text(rows, value)
    code = rows.derive(f"coalesce({text.sql}, '')")
    forms = ("{}", "lower({})", r"regexp_replace({}, '^0*(\d+)(\.0+)?$', '\1')")
    branches = " ".join(
        f"when {form.format(code)} = {form.format(literal(known.strip()))} "
        f"then {literal(str(meaning))}"
        for form in forms
        for known, meaning in codes.items()
    )
    if "" in codes:  # NULL is empty too, unless it is listed.
        branches += f" when not {is_present(code)} then {literal(str(codes['']))}"
    found = rows.derive(f"case {branches} end")
    unknown = text.check(
        f"{found} is null and not {is_null(text.sql)}",
        f"it is not one of the codes {listed(list(codes))}; add it to `values`",
    )
    types = {type(meaning) for meaning in codes.values() if meaning != ""}
    sql_type = "VARCHAR" if str in types else "DOUBLE" if float in types else "BIGINT"
    sql = rows.derive(f"cast(nullif({found}, '') as {sql_type})")
    return text.becomes(sql, sql_type, unknown)


def choose(rows: Rows, text: Value, choices: Sequence[str]) -> Value:
    """`Written Off`, `written-off` and `WRITTENOFF` are all `written_off`."""
    is_spelt_so = f"{text.sql} in ({literals(choices)})"
    if rows.is_stored(text) and not rows.any(f"not {is_spelt_so}"):
        return text
    branches = " ".join(
        f"when {literal(choice.replace('_', ''))} then {literal(choice)}"
        for choice in choices
    )
    bare = f"regexp_replace(lower({text.sql}), '[-_\\pZ]', '', 'g')"
    chosen = rows.derive(f"if({is_spelt_so}, {text.sql}, case {bare} {branches} end)")
    unknown = text.check(
        f"{chosen} is null and {is_present(text.sql)}",
        f"it is not one of {', '.join(choices)}; say what it means with `values`",
    )
    return text.becomes(chosen, "VARCHAR", unknown)


def _cast(rows: Rows, number: Value, sql_type: str) -> Value:
    """`number` is of a numeric type, or is text that SQL can cast to one."""
    if number.type.replace(" ", "") == sql_type.replace(" ", "") != "DOUBLE":
        return number
    sql = number.sql
    if number.type == "FLOAT":  # Through text, or 1234.56 would become 1234.5601.
        sql = f"cast(cast({sql} as varchar) as double)"
    double = f"try_cast({sql} as double)"
    result = f"try_cast({sql} as {sql_type})"
    if sql_type == "DOUBLE":
        result = f"if(isfinite({result}), {result}, null)"
    result = rows.derive(result)
    lost = f"{result} is null and {sql} is not null"
    if number.is_number:  # Spares the cast: a file's statistics can answer this.
        lost = f"{number.sql} not between -1e9 and 1e9 and {lost}"
    too_large = number.check(lost, "it is too large; check its units")
    checks = [] if number.type == sql_type else [too_large]
    if number.is_float:
        cause = "it is not a finite number; leave it empty if it is unknown"
        checks.insert(0, number.check(f"not isfinite({number.sql})", cause))
    if sql_type in ("INTEGER", "BIGINT") and not number.is_integer:
        cause = "it is not a whole number; round it, in the file or with `sql`"
        checks.append(number.check(f"{double} <> trunc({double})", cause))
    return number.becomes(result, sql_type, *checks)
