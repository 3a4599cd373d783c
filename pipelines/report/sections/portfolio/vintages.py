"""How each vintage has gone bad: by age, by date, as a heat map, and by year."""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import counted, percent, whole
from vintagelab.pipelines.report.measures import Basis, read_basis
from vintagelab.pipelines.report.parts import Block, Column, Section, Table
from vintagelab.pipelines.report.sections.portfolio import vintage_charts
from vintagelab.pipelines.report.segments import Segment, rows_of
from vintagelab.warehouse import Warehouse

# A vintage is drawn until its last loan closes: after that, nothing changes.
_CELLS = """
    select
        vintage, age,
        cast(vintage + to_months(age * {months}) as date) as period,
        {bad} as bad_share, {default} as in_default
    from {profile}
    where is_reported and {bad} is not null
    qualify coalesce(
        lag(outstanding_loans) over (partition by vintage order by age), 1
    ) + outstanding_loans > 0
    order by vintage, age"""
# Quartiles of fewer than four vintages would only suggest a spread.
_MEAN = """
    select
        age, vintages, mean,
        if(vintages >= 4, p25, null) as p25, if(vintages >= 4, p75, null) as p75
    from {curve}
    where measure = '{bad}' and age <= {oldest} order by age"""
# A year has a rate at an age only once every one of its vintages was seen at it.
_AT_AGE = """
    if(
        count(*) filter (age = {age} and is_reported) = count(distinct vintage),
        sum(bad) filter (age = {age}) / nullif(sum(base) filter (age = {age}), 0),
        null
    ) as at_{months}"""
_YEARS = """
    with cells as (
        select
            *, default_{suffix} + lost_{suffix} as bad, originated_{suffix} as base,
            as_of = (select max(as_of) from core.periods) as is_latest
        from {profile} where is_latest or age in ({ages})
    )
    select
        year(vintage) || if(bool_or(is_survivors_only), ' (survivors)', '') as year,
        bool_or(is_survivors_only) as is_survivors_only,
        sum(originated_loans) filter (is_latest) as loans,
        sum(originated_amount) filter (is_latest) as granted,
        sum(bad) filter (is_latest) / nullif(sum(base) filter (is_latest), 0) as now,
        {at_ages}
    from cells group by year(vintage) order by year(vintage)"""
# The same rule at every age.
_YEAR_CURVES = """
    with years as (
        select year(vintage) as year, count(*) as vintages from {profile}
        where as_of = (select max(as_of) from core.periods) group by year
    )
    select
        year, age, bool_or(is_survivors_only) as is_survivors_only,
        sum(default_{suffix} + lost_{suffix}) / sum(originated_{suffix})
            as bad_share
    from {profile} join years on year(vintage) = year
    where is_reported and age <= {oldest}
    group by year, age
    having count(*) = max(vintages) and sum(originated_{suffix}) > 0
    order by year, age"""
# Beyond this many lines, no reader can tell which vintage is which.
_CROWD = 36
_MILESTONES = (6, 12, 24, 36)  # months on book


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    basis = read_basis(warehouse)
    calendar = basis.calendar
    bad, default = "bad_loan_share", "default_loan_share"
    if basis.by_value:
        bad, default = "bad_share", "default_share"
    profile = rows_of("marts.risk_profile", segment)
    cells = warehouse.rows(
        _CELLS.format(profile=profile, months=calendar.months, bad=bad, default=default)
    )
    if not cells:
        return None
    oldest = max(cell["age"] for cell in cells)
    curve = rows_of("marts.mean_curve", segment)
    mean = warehouse.rows(_MEAN.format(curve=curve, bad=bad, oldest=oldest))
    blocks: list[Block] = [
        f"A vintage is the loans granted in one {calendar.unit}. Its bad share is the "
        f"part of its {basis.noun} granted that is now in default or lost. Charts "
        "follow each vintage until its last loan closes."
    ]
    if len({cell["vintage"] for cell in cells}) > _CROWD:
        curves = warehouse.rows(year_curves(profile, basis, oldest))
        blocks += [vintage_charts.by_year(curves, calendar)] if curves else []
    if len(cells) > 1:
        blocks.append(vintage_charts.by_age(cells, mean, calendar))
    if len({cell["period"] for cell in cells}) > 1:
        blocks.append(vintage_charts.by_date(cells, calendar))
        blocks.append(vintage_charts.heat_map(cells, basis))
    years = _years(warehouse, profile, basis)
    return Section(
        "Vintages",
        [*blocks, _table(years, basis)],
        _range(years, basis),
        for_segment=partial(section, warehouse),
    )


def year_curves(profile: str, basis: Basis, oldest: int) -> str:
    """A query for the bad share of each year of granting, up to an age."""
    return _YEAR_CURVES.format(profile=profile, suffix=basis.suffix, oldest=oldest)


def _range(years: Sequence[Row], basis: Basis) -> list[str]:
    """The best and worst years as observed, which needs no model."""
    whole_years = [year for year in years if not year["is_survivors_only"]]
    # The oldest age that most years have reached says the most about them.
    for months in reversed(_MILESTONES):
        rate = f"at_{months}"
        seen = [year for year in whole_years if year[rate] is not None]
        if len(seen) >= max(2, 0.75 * len(whole_years)):
            break
    else:
        return []
    ends = min(seen, key=itemgetter(rate)), max(seen, key=itemgetter(rate))
    if percent(ends[0][rate]) == percent(ends[1][rate]):
        return []
    low, high = (
        f"{percent(year[rate])} for {year['year']} ({counted(year['loans'], 'loan')})"
        for year in ends
    )
    return [
        f"Among the years of granting seen at {months} months on book, the share of "
        f"{basis.noun} in default or lost by then runs from {low} to {high}."
    ]


def _years(warehouse: Warehouse, profile: str, basis: Basis) -> list[dict[str, Any]]:
    ages = {months: months // (basis.calendar.months or 1) for months in _MILESTONES}
    query = _YEARS.format(
        profile=profile,
        suffix=basis.suffix,
        ages=", ".join(map(str, ages.values())),
        at_ages=",".join(_AT_AGE.format(age=a, months=m) for m, a in ages.items()),
    )
    return warehouse.rows(query)


def _table(years: Sequence[Row], basis: Basis) -> Table:
    return Table(
        "Bad share by year of granting",
        [
            Column("year", "Year"),
            Column("loans", "Loans", whole),
            *([Column("granted", "Granted", whole)] if basis.by_value else []),
            *(
                Column(f"at_{months}", f"At {months} months", percent)
                for months in _MILESTONES
                if any(year[f"at_{months}"] is not None for year in years)
            ),
            Column("now", "Latest", percent),
        ],
        years,
        "Compare years at equal age: the latest figures are of different ages. A dash "
        "means that not all of the year's vintages were seen at that age.",
    )
