"""A column as the type that is wanted of it, or as the type that all its values have."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from vintagelab.pipelines.kinds import SQL_TYPES, FieldType
from vintagelab.pipelines.readers.dates import count_dates, read_dates
from vintagelab.pipelines.readers.names import listed, literal, literals
from vintagelab.pipelines.readers.numbers import is_number, read_numbers
from vintagelab.pipelines.readers.rows import Rows, Value, is_present, trimmed


def convert(rows: Rows, value: Value, to: FieldType, field: str = "") -> Value:
    """A value that will not convert is NULL, and breaks one of the result's checks."""
    if to == "text":
        return as_text(rows, value)
    if to == "date":
        if value.is_date:
            return value.becomes(rows.derive(f"cast({value.sql} as date)"), "DATE")
        return read_dates(rows, as_text(rows, value), field)
    if not value.is_number:
        text = as_text(rows, value)
        value = read_numbers(rows, text, "any" if to == "number" else "amount")
    return _cast(rows, value, SQL_TYPES[to].upper())


def as_text(rows: Rows, value: Value) -> Value:
    if value.type == "VARCHAR" and value in rows.columns and not rows.is_typed:
        return value  # Staging has trimmed it.
    sql = f"cast({value.sql} as varchar)"
    if value.is_float:
        # pandas turns a column of integers into floats as soon as one is missing.
        whole = f"try_cast({value.sql} as hugeint)"
        sql = (
            f"case when isnan({value.sql}) then null when {value.sql} = "
            f"trunc({value.sql}) then cast({whole} as varchar) else {sql} end"
        )
    elif not value.is_number:
        sql = trimmed(rows.derive(sql))
    return value.becomes(rows.derive(sql), "VARCHAR")


def as_number(rows: Rows, value: Value) -> Value:
    """BIGINT if every number in the column is whole, so that they stay exact."""
    if value.is_integer:
        return _cast(rows, value, "BIGINT")
    if value.is_number and not value.is_float:
        return value
    if not value.is_number:
        value = read_numbers(rows, as_text(rows, value), "any")
    number = f"try_cast({value.sql} as double)"
    is_not_whole = f"{number} <> trunc({number}) or abs({number}) > 9e18"
    has_fractions = rows.fetch(
        "1", f"where isfinite({number}) and ({is_not_whole}) limit 1"
    )
    return _cast(rows, value, "DOUBLE" if has_fractions else "BIGINT")


def as_found(rows: Rows, value: Value, *, keep_codes: bool = True) -> Value:
    """The type of most of a text column's values. The others make bad rows."""
    value = as_text(rows, value)
    sql = rows.derive(f"if(lower({value.sql}) = 'nan', null, {value.sql})")
    known = replace(value, sql=sql)
    [(present, numbers, codes, booleans, with_digits, timed)] = rows.fetch(
        f"""count(*),
        count(*) filter ({is_number(sql, ".")} or {is_number(sql, ",")}),
        count(*) filter (regexp_full_match({sql}, '0\\d+|\\d{{19,}}')),
        count(*) filter (lower({sql}) in ('true', 'false')),
        count(*) filter (regexp_matches({sql}, '^.{{0,24}}\\d\\d.{{0,24}}$')),
        count(*) filter (regexp_matches({sql}, '\\d:\\d') and not contains({sql}, '00:00'))
        """,
        f"where {is_present(sql)}",
    )
    if booleans == present > 0:
        return value.becomes(rows.derive(f"try_cast({sql} as boolean)"), "BOOLEAN")
    if numbers > present / 2:
        if codes and keep_codes:  # Zeros that lead, or more digits than a number keeps.
            return value
        found = as_number(rows, known)
    elif (
        with_digits > present / 2
        and not timed
        and count_dates(rows, known) > present / 2
    ):
        found = read_dates(rows, known)
    else:
        return value
    way_out = "; if the column is text, map it with a cast to varchar"
    checks = (replace(check, cause=check.cause + way_out) for check in found.checks)
    return replace(found, checks=tuple(checks))


def recode(rows: Rows, value: Value, codes: Mapping[str, str | int | float]) -> Value:
    """Look each value up: exactly, then whatever its case, then as a number."""
    text = as_text(rows, value)
    code = rows.derive(f"coalesce({text.sql}, '')")
    tests = (
        lambda known: f"{code} = {known}",
        lambda known: f"lower({code}) = lower({known})",
        lambda known: (
            f"regexp_replace({code}, '^0*(\\d+)(\\.0+)?$', '\\1') = "
            f"regexp_replace({known}, '^0*(\\d+)$', '\\1')"
        ),
    )
    branches = " ".join(
        f"when {test(literal(known.strip()))} then {literal(str(meaning))}"
        for test in tests
        for known, meaning in codes.items()
    )
    found = rows.derive(f"case {branches} end")
    unknown = text.check(
        f"{found} is null and {text.sql} is not null",
        f"it is not one of the codes {listed(list(codes))}; add it to `values`",
    )
    sql, sql_type = f"nullif({found}, '')", "VARCHAR"
    if not any(isinstance(meaning, str) and meaning for meaning in codes.values()):
        sql, sql_type = f"cast({sql} as double)", "DOUBLE"
    return text.becomes(rows.derive(sql), sql_type, unknown)


def choose(rows: Rows, text: Value, choices: Sequence[str]) -> Value:
    """`Written Off`, `written-off` and `WRITTENOFF` are all `written_off`."""
    branches = " ".join(
        f"when {literal(choice.replace('_', ''))} then {literal(choice)}"
        for choice in choices
    )
    bare = f"regexp_replace(lower({text.sql}), '[-_\\pZ]', '', 'g')"
    chosen = rows.derive(
        f"if({text.sql} in ({literals(choices)}), {text.sql}, case {bare} {branches} end)"
    )
    unknown = text.check(
        f"{chosen} is null and {text.sql} is not null",
        f"it is not one of {', '.join(choices)}; say what it means with `values`",
    )
    return text.becomes(chosen, "VARCHAR", unknown)


def _cast(rows: Rows, number: Value, sql_type: str) -> Value:
    """`number` is of a numeric type, or is text that SQL can cast to one."""
    sql = number.sql
    double = f"try_cast({sql} as double)"
    result = f"try_cast({sql} as {sql_type})"
    if sql_type == "DOUBLE":
        result = f"if(isfinite({result}), {result}, null)"
    result = rows.derive(result)
    lost = f"{result} is null and {sql} is not null"
    checks = [number.check(lost, "it is too large; check its units")]
    if number.is_float:
        cause = "it is not a finite number; leave it empty if it is unknown"
        checks.insert(0, number.check(f"not isfinite({sql})", cause))
    if sql_type in ("INTEGER", "BIGINT") and not number.is_integer:
        cause = "it is not a whole number; round it, in the file or with `sql`"
        checks.append(number.check(f"{double} <> trunc({double})", cause))
    return number.becomes(result, sql_type, *checks)
