-- marts.default_rate_panel, with each further column of a lender_panel source
-- that holds numbers. The threshold models read it. Its columns depend on the
-- source, so they are not named.
-- Grain: lender × period.
-- formerly: core.wide_panel
with cells as (
    select
        lender,
        period,
        unnest(map_keys(attributes)) as attribute,
        unnest(map_values(attributes)) as value
    from core.lender_quarters
),

numbers as (
    select
        lender,
        period,
        attribute,
        try_cast(value as double) as number
    from cells
    qualify count(try_cast(value as double)) over (partition by attribute) > 0
),

further as (
    pivot numbers on attribute using max(number)
    group by lender, period
)

select
    panel.*, -- noqa: AM04
    further.* exclude (lender, period) -- noqa: RF02
from marts.default_rate_panel as panel
left join further
    on panel.lender = further.lender and panel.period = further.period
order by panel.lender, panel.period
