"""The units of a triangle: what its ages count, and what its values are."""

import re
from itertools import pairwise

from vintagelab.pipelines.errors import ConfigError, DataError
from vintagelab.pipelines.readers.names import attribute_name, key
from vintagelab.pipelines.readers.rows import HEADING, Rows, Value
from vintagelab.pipelines.readers.shapes import edges
from vintagelab.pipelines.readers.values.conversion import as_text

_MONTHS_IN = {
    r"m|mos?|mob|mths?|months?|m[eê]s|meses|mies\w*|mois|monate?": 1,
    r"q|qob|qtrs?|quarters?|trim\w*|kw|kwarta\w*|quartale?": 3,
    r"semest\w*|half|półrocz\w*": 6,
    r"y|yob|yrs?|years?|a[nñ]os?|rok|lata?|ans?|jahre?": 12,
    r"d|dpd|days?|d[ií]as?|dni|dzień|w|wks?|weeks?|semanas?|tydz\w*|tygod\w*": 0,
}
_YEARS = (
    "The vintages are years, each dated 1 January, and age 1 falls in the year after. "
    "If the first column is the year of granting itself, count the years from 0."
)


def months_in(heading: str) -> int | None:
    """The months in the unit that a heading names, if any; 0 for days or weeks."""
    for word in re.findall(r"[^\W\d_]+", attribute_name(heading)):
        for pattern, months in _MONTHS_IN.items():
            if re.fullmatch(pattern, word):
                return months
    return None


def in_policy_units(
    rows: Rows, raw: dict[str, Value], fields: dict[str, Value], period_months: int
) -> dict[str, Value]:
    """`fields`, with ages in the policy's periods and values as fractions."""
    fields = fields | {"value": _as_fraction(rows, raw, fields)}
    by_age = "age" in raw
    unit = _named_unit(rows, fields["age"]) if by_age else None
    if "as_of" in raw and by_age:  # checks.triangle_dates holds one to the other.
        ages = {} if unit is None else _in_periods(rows, fields, unit, period_months)
        return fields | ages
    edge = edges.vintages(rows, fields, by_age=by_age)
    if by_age and unit is None and not _is_worked_out(rows) and edges.are_years(edge):
        unit = edges.unit_of_yearly_ages(edge)
    if unit is not None:
        fields |= _in_periods(rows, fields, unit, period_months)
        edge = edges.vintages(rows, fields, by_age=True)
        if unit == 12 and edges.are_years(edge):
            rows.notes.append(_YEARS)
    fields["vintage"] = edges.respace_deals(
        rows,
        fields["vintage"],
        edge,
        period_months if by_age else 1,
        _grid(rows, fields, by_age),
    )
    if by_age:
        edge = edges.vintages(rows, fields, by_age=True)
        edges.check_steps(edge, period_months, has_unit=unit is not None)
    return fields


def _named_unit(rows: Rows, age: Value) -> int | None:
    """The months in an age, if its labels or its column's name say."""
    if _is_worked_out(rows):
        return None
    [(label,)] = rows.fetch(f"min({age.shown})", f"where {age.sql} is not null")
    unit = months_in(label or "")
    return months_in(age.name) if unit is None else unit


def _is_worked_out(rows: Rows) -> bool:
    origins = rows.options.columns.items()
    return any(key(name) == "age" and origin.sql for name, origin in origins)


def _grid(rows: Rows, fields: dict[str, Value], by_age: bool) -> int:
    """The widest step from one age, or month, of the table to the next."""
    day = fields["as_of"].sql
    sql = fields["age"].sql if by_age else f"year({day}) * 12 + month({day})"
    found = rows.fetch(f"distinct {sql}", f"where {sql} is not null order by 1")
    return max((new - old for (old,), (new,) in pairwise(found)), default=1)


def _in_periods(
    rows: Rows, fields: dict[str, Value], unit: int, period_months: int
) -> dict[str, Value]:
    age = fields["age"]
    months = f"cast({age.sql} as bigint) * {unit}"
    odd = f"{months} % {period_months} <> 0" if unit else "true"
    for (shown,) in rows.fetch(age.shown, f"where {odd} order by {age.sql} limit 1"):
        is_wide = age.name == HEADING
        what = f"the heading {shown!r}" if is_wide else f"{shown} in {age.name!r}"
        if not unit:
            raise DataError(
                f"{what} counts days or weeks, and an age counts months or quarters. "
                "Restate the ages, or date each cell with as_of."
            )
        keep = "List the quarters in `attributes`" if is_wide else "Keep only those"
        raise DataError(
            f"{what} counts months, and is not a whole number of quarters. {keep}, "
            'or set frequency = "month" under [policy].'
        )
    periods = f"try_cast({months} // {period_months} as integer)"
    return {"age": age.becomes(rows.derive(periods), "INTEGER")}


def _as_fraction(rows: Rows, raw: dict[str, Value], fields: dict[str, Value]) -> Value:
    value, weight = fields["value"], fields["weight"]
    if rows.options.unit in (None, "fraction"):
        return value
    if rows.options.unit == "amount" and "weight" not in raw:
        raise ConfigError(
            'unit = "amount" divides each value by its weight, such as the amount '
            'lent. Say which column that is with columns = { weight = "..." }.'
        )
    base = "100" if rows.options.unit == "percent" else f"nullif({weight.sql}, 0)"
    has_sign = f"contains({as_text(rows, raw['value']).sql}, '%')"
    share = rows.derive(f"if({has_sign}, {value.sql}, {value.sql} / {base})")
    unweighted = f"{share} is null and {value.sql} is not null"
    check = value.check(unweighted, "an amount needs a weight above 0")
    return value.becomes(share, "DOUBLE", check)
