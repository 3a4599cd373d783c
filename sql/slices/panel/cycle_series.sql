-- The macro series that measures the cycle: the one that [panel] cycle_series
-- names, or else the only one, or else the only level of GDP.
-- Grain: one row, or none if there is no such series.
-- kind: view
-- formerly: core.cycle_series
with known as (
    select
        series,
        min(value) > 0 as is_positive,
        count(*) over () = 1 as is_alone,
        not regexp_matches(lower(series), 'growth|gap|change|pch|pct|yoy|qoq')
            as is_level,
        regexp_matches(lower(series), 'gdp')
        and not regexp_matches(
            lower(series), 'def|price|pot|trend|rate|ratio|debt|credit|_to_'
        ) as is_gdp
    from marts.macro
    group by series
),

chosen as (
    select known.series
    from known
    cross join meta.panel as panel
    where
        case
            when panel.cycle_series is not null
                then known.series = panel.cycle_series
            when panel.cycle = 'given' then known.is_alone
            when known.is_alone then known.is_level
            else known.is_level and known.is_gdp and known.is_positive
        end
)

select series -- The series, spelt as in marts.macro.
from chosen
qualify count(*) over () = 1
