"""How each vintage has gone bad: by age, by date, as a heat map, and by year."""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter

from vintagelab.models.drawing.chart import Row
from vintagelab.models.drawing.formats import counted, percent, whole
from vintagelab.pipelines.report.measures import Basis, granted_basis, undated_cards
from vintagelab.pipelines.report.parts import Block, Column, Section, Table
from vintagelab.pipelines.report.queries import only, read
from vintagelab.pipelines.report.sections.portfolio import vintage_charts
from vintagelab.pipelines.report.segments import Segment
from vintagelab.warehouse import Warehouse

# Beyond this many lines, no reader can tell which vintage is which.
_CROWD = 36
_MILESTONES = (6, 12, 24, 36)  # months on book


def section(warehouse: Warehouse, segment: Segment | None = None) -> Section | None:
    basis = granted_basis(warehouse, segment)
    calendar = basis.calendar
    cells = read(warehouse, "portfolio/vintages", segment)
    _, is_ageless = undated_cards(warehouse)
    if not cells or is_ageless:
        return None
    oldest = max(cell["age"] for cell in cells)
    measure = "bad_share" if basis.by_value else "bad_loan_share"
    mean = read(warehouse, "portfolio/mean_curve", segment, measure=measure)
    mean = [row for row in mean if row["age"] <= oldest]
    year_ages = read(warehouse, "portfolio/years", segment)
    blocks: list[Block] = [
        f"A vintage is the loans granted in one {calendar.unit}. Its bad share is the "
        f"part of its {basis.noun} granted that is now in default or lost. Charts "
        "follow each vintage until its last loan closes."
    ]
    if len({cell["vintage"] for cell in cells}) > _CROWD:
        curves = only(year_curves(year_ages, oldest), "year", "age", "bad_share")
        blocks += [vintage_charts.by_year(curves, calendar)] if curves else []
    if len(cells) > 1:
        blocks.append(vintage_charts.by_age(cells, mean, calendar))
    if len({cell["period"] for cell in cells}) > 1:
        blocks.append(vintage_charts.by_date(cells, calendar))
        blocks.append(vintage_charts.heat_map(cells, basis))
    years = _years(year_ages, basis)
    return Section(
        "Vintages",
        [*blocks, _table(years, basis)],
        _range(years, basis),
        for_segment=partial(section, warehouse),
    )


def year_curves(year_ages: Sequence[Row], oldest: int) -> list[Row]:
    """The ages, up to the oldest, at which a year of granting has a bad share."""
    return [r for r in year_ages if r["age"] <= oldest and r["bad_share"] is not None]


def _range(years: Sequence[Row], basis: Basis) -> list[str]:
    """The best and worst years as observed, which needs no model."""
    whole_years = [year for year in years if not year["is_survivors_only"]]
    # Compare at the oldest milestone that three years in four have reached.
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
        f"{percent(year[rate])} for {year['label']} ({counted(year['loans'], 'loan')})"
        for year in ends
    )
    return [
        f"Among the years of granting seen at {months} months on book, the share of "
        f"{basis.noun} in default or lost by then runs from {low} to {high}."
    ]


def _years(year_ages: Sequence[Row], basis: Basis) -> list[Row]:
    """A row a year, with its bad share at each milestone."""
    shares = {(row["year"], row["age"]): row["bad_share"] for row in year_ages}
    ages = {f"at_{m}": m // (basis.calendar.months or 1) for m in _MILESTONES}
    return [
        {**row, **{name: shares.get((year, age)) for name, age in ages.items()}}
        for year, row in {row["year"]: row for row in year_ages}.items()
    ]


def _table(years: Sequence[Row], basis: Basis) -> Table:
    return Table(
        "Bad share by year of granting",
        [
            Column("label", "Year"),
            Column("loans", "Loans", whole),
            *([Column("granted", "Granted", whole)] if basis.by_value else []),
            *(
                Column(f"at_{months}", f"At {months} months", percent)
                for months in _MILESTONES
                if any(year[f"at_{months}"] is not None for year in years)
            ),
            Column("latest", "Latest", percent),
        ],
        years,
        "Compare years at equal age: the latest figures are of different ages. A dash "
        "means that not all of the year's vintages were seen at that age.",
    )
