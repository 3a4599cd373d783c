"""The units of a triangle: what its ages count, and what its values are."""

import re
from itertools import pairwise

from vintagelab.pipelines.errors import ConfigError, DataError
from vintagelab.pipelines.readers.names import attribute_name, key
from vintagelab.pipelines.readers.rows import HEADING, Rows, Value
from vintagelab.pipelines.readers.values.conversion import as_text

_MONTHS_IN = {
    r"m|mos?|mob|mths?|months?|m[eê]s|meses|mies\w*|mois|monate?": 1,
    r"q|qob|qtrs?|quarters?|trim\w*|kw|kwarta\w*|quartale?": 3,
    r"semest\w*|half|półrocz\w*": 6,
    r"y|yob|yrs?|years?|a[nñ]os?|rok|lata?|ans?|jahre?": 12,
    r"d|dpd|days?|d[ií]as?|dni|dzień|w|wks?|weeks?|semanas?|tydz\w*|tygod\w*": 0,
}
_QUARTER = r"(?i)\d{2,4}\W?[qt]\d|[qt]\d\W*\d{2,4}|\d[qt]\W?\d{2,4}"
_YEARLY = (
    "its vintages are years, and a vintage is a month or a quarter. Give the triangle "
    'by month or quarter, or load it with kind = "table".'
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
    spelt = as_text(rows, raw["vintage"]).sql
    if rows.any("true") and not rows.any(rf"{spelt} not similar to '[12]\d{{3}}'"):
        raise DataError(_YEARLY)
    fields = fields | {"value": _as_fraction(rows, raw, fields)}
    if "age" not in raw:
        return fields
    age = fields["age"]
    name = HEADING if age.name == HEADING else "null"
    [(heading,)] = rows.fetch(f"coalesce(min({name}), '')")
    origins = rows.options.columns.items()
    is_worked_out = any(key(name) == "age" and origin.sql for name, origin in origins)
    unit = None if is_worked_out else months_in(heading or age.name)
    if unit is not None:
        fields["age"] = _in_periods(rows, age, unit, period_months)
    if "as_of" not in raw:
        in_quarters = unit is None and rows.any(f"{spelt} similar to '{_QUARTER}'")
        _check_steps(rows, fields, period_months, in_quarters)
    return fields


def _in_periods(rows: Rows, age: Value, unit: int, period_months: int) -> Value:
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
    return age.becomes(rows.derive(periods), "INTEGER")


def _check_steps(
    rows: Rows, fields: dict[str, Value], period_months: int, in_quarters: bool
) -> None:
    """Neighbouring vintages end on one date, which shows what an age counts."""
    vintage, age, value = (fields[name].sql for name in ("vintage", "age", "value"))
    edges = rows.fetch(
        f"year({vintage}) * 12 + month({vintage}), max({age})",
        f"where {vintage} is not null and {age} is not null and {value} is not null "
        "group by 1 order by 1",
    )
    steps = [(new[0] - old[0], old[1] - new[1]) for old, new in pairwise(edges)]
    if any(ages * period_months == months for months, ages in steps):
        return
    gaps = {months for months, _ in steps} if steps[1:] else set()
    if gaps == {12}:
        raise DataError(_YEARLY)
    if period_months == 1 and (in_quarters or gaps == {3}):
        raise DataError(
            "its vintages are quarters, and its ages do not count months. Set "
            'frequency = "quarter" under [policy].'
        )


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
