"""What a triangle's edge shows, since all of its vintages were last seen together."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from vintagelab.pipelines.errors import DataError
from vintagelab.pipelines.readers.rows import Rows, Value
from vintagelab.pipelines.readers.values.spellings import YEAR

_QUARTER = r"(?i)\d{2,4}\W?[qt]\d|[qt]\d\W*\d{2,4}|\d[qt]\W?\d{2,4}"
_DEAL = r"\d{4}\W(0?)[1-6]"
_SPANS = {3: "quarters", 6: "half-years", 4: "thirds of a year", 2: "pairs of months"}


@dataclass(frozen=True)
class Vintage:
    label: str
    month: int
    """Year × 12 + month − 1."""
    reach: int
    """Its last age. If cells are dated, how long before a fixed month it starts."""


def vintages(rows: Rows, fields: dict[str, Value], *, by_age: bool) -> list[Vintage]:
    vintage, value = fields["vintage"], fields["value"]
    reach = fields["age"].sql if by_age else f"-{_month(fields['as_of'].sql)}"
    found = rows.fetch(
        f"min(trim({vintage.shown})), {_month(vintage.sql)}, max({reach})",
        f"where {vintage.sql} is not null and {reach} is not null "
        f"and {value.sql} is not null group by 2 order by 2",
    )
    return [Vintage(*row) for row in found]


def are_years(edge: list[Vintage]) -> bool:
    gaps = [months for months, _ in _steps(edge)]
    are_named = edge and all(re.fullmatch(YEAR, one.label) for one in edge)
    return bool(are_named or (gaps[1:] and set(gaps) == {12}))


def unit_of_yearly_ages(edge: list[Vintage]) -> int:
    """The months in an age that names no unit, where the vintages are years."""
    for unit in (12, 1, 3, 6):
        if any(ages * unit == months for months, ages in _steps(edge)):
            return unit
    if all(one.reach % 12 == 0 < one.reach for one in edge):
        return 1
    raise DataError(
        "its vintages are years, and nothing shows what its ages count. Head them "
        "with their unit, as in `Year 1` or `MOB 12`."
    )


def respace_deals(
    rows: Rows, vintage: Value, edge: list[Vintage], age_months: int, grid: int
) -> Value:
    """2022-2 may be February or a year's second deal. `grid` is the ages' own step."""
    labels = [re.fullmatch(_DEAL, one.label) for one in edge]
    if rows.options.date_format or not (edge[1:] and all(labels)):
        return vintage
    # The oldest vintages may all stop at the table's last column.
    longest = max(one.reach for one in edge)
    cut = sum(one.reach == longest for one in edge) - 1
    telling = [one for one in edge if one.reach < longest] if cut else edge
    last = max(one.month % 12 + 1 for one in edge)

    def fits(span: int) -> bool:
        ends = [
            one.month + one.month % 12 * (span - 1) + one.reach * age_months
            for one in (telling if telling[1:] else edge[cut:])
        ]
        is_level = max(ends) - min(ends) < grid * age_months
        return bool(ends[1:]) and last * span <= 12 and is_level

    if fits(1):
        return vintage
    span = next(filter(fits, _SPANS), None)
    is_padded = any(found and found[1] for found in labels)
    if span and not is_padded:
        rows.notes.append(
            f"The vintages from {edge[0].label!r} on are read as {_SPANS[span]}, as "
            "the triangle's edge shows."
        )
        day = vintage.sql
        start = f"make_date(year({day}), least((month({day}) - 1) * {span} + 1, 12), 1)"
        return replace(vintage, sql=rows.derive(start))
    has_gap = edge[-1].month - edge[0].month >= 12 or cut < len(edge) - 1
    if span or (has_gap and not is_padded):
        raise DataError(
            f"its vintages, such as {edge[1].label!r}, may be months or the deals of a "
            "year, and its edge does not bear out months. If they are months, set "
            'date_format = "%Y-%m". If not, write each as the month or quarter of '
            "its granting, as in 2022-04 or 2022Q2."
        )
    return vintage


def check_steps(edge: list[Vintage], period_months: int, *, has_unit: bool) -> None:
    steps = _steps(edge)
    if period_months > 1 or any(ages == months for months, ages in steps):
        return
    are_named = not has_unit and any(re.fullmatch(_QUARTER, v.label) for v in edge)
    if are_named or (steps[1:] and {months for months, _ in steps} == {3}):
        raise DataError(
            "its vintages are quarters, and its ages do not count months. Set "
            'frequency = "quarter" under [policy].'
        )


def _steps(edge: list[Vintage]) -> list[tuple[int, int]]:
    """From each vintage to the next: the months that pass, and the ages it lacks."""
    return [(b.month - a.month, a.reach - b.reach) for a, b in pairwise(edge)]


def _month(day: str) -> str:
    return f"(year({day}) * 12 + month({day}) - 1)"
