-- Each cohort's defaults at the age of comparison. A cohort is the vintages of
-- one month, quarter or year. It is here only if its last period has reached
-- that age, and all of its vintages were seen at that age.
-- Grain: cohort × segment_by × segment.
with cohorts as (
    select distinct
        periods.period as vintage,
        spans.span,
        (year(periods.period) * 12 + month(periods.period) - 1) // spans.months
            as place,
        case spans.span
            when 'year' then strftime(periods.period, '%Y')
            when 'month' then strftime(periods.period, '%Y-%m')
            else concat(year(periods.period), 'Q', quarter(periods.period))
        end as cohort
    from core.entry_cube as loans
    inner join core.periods as periods
        on loans.vintage_index = periods.period_index
    cross join (
        values ('month', 1), ('quarter', 3), ('year', 12)
    ) as spans (span, months)
    cross join meta.policy as policy
    cross join core.effect_age as chosen
    cross join core.book as book
    where
        spans.months >= policy.months_per_period
        and (place + 1) * spans.months + chosen.months_on_book
        <= (book.last_index + 1) * policy.months_per_period
),

whole as (
    select cohorts.*
    from cohorts
    left join slices.effect_cells as book
        on cohorts.vintage = book.vintage and book.segment_by is null
    qualify
        bool_and(book.vintage is not null) over (partition by cohorts.cohort)
)

select
    -- `month`, `quarter` or `year`.
    whole.span,
    -- The month, quarter or year as a count, so that neighbours differ by 1.
    whole.place,
    -- Its label: 2024-03, 2024Q1 or 2024.
    whole.cohort,
    cells.segment_by,
    cells.segment,
    -- Loans granted.
    cast(sum(cells.loans) as bigint) as loans,
    -- Those that had ever defaulted by that age.
    cast(sum(cells.defaults) as bigint) as defaults
from whole
inner join slices.effect_cells as cells on whole.vintage = cells.vintage
where cells.segment_by is not null
group by whole.span, whole.place, whole.cohort, cells.segment_by, cells.segment
