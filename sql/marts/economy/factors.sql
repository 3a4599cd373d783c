-- The market factors, from the series that [factors] names. Each is a fraction
-- for one quarter, and rises in good times. `prices` makes the returns real.
-- Grain: period.
with quarters as (
    select
        series,
        year(period) * 4 + quarter(period) - 1 as quarter_index,
        avg(value order by period) as mean,
        sum(value order by period) as total,
        arg_max(value, period) as closing
    from marts.macro
    group by all
    having sum(months_per_period) = 3
),

changes as (
    select
        *,
        ln(if(mean > 0, mean, null))
        - max(ln(if(mean > 0, mean, null))) over quarter_before as growth,
        ln(if(closing > 0, closing, null))
        - max(ln(if(closing > 0, closing, null))) over quarter_before
            as closing_growth
    from quarters
    window quarter_before as (
        partition by series order by quarter_index
        range between 1 preceding and 1 preceding
    )
),

named as (
    select
        changes.quarter_index,
        named.discount,
        named.kernel_lag,
        max(if(changes.series = named.roa, changes.mean, null))
        / if(named.roa_unit = 'yearly_percent', 400, 1) as roa,
        max(case changes.series
            when named.stock_index then changes.closing_growth
            when named.stock_return then changes.total
        end) as stocks,
        max(if(changes.series = named.consumption, changes.growth, null))
            as growth,
        max(case
            when named.prices is null then 0
            when changes.series = named.prices then changes.growth
        end) as inflation
    from changes
    cross join meta.factors as named
    where
        changes.series in (
            named.roa, named.stock_index, named.stock_return,
            named.consumption, named.prices
        )
    group by
        changes.quarter_index, named.discount, named.kernel_lag, named.roa_unit
),

dated as (
    select
        coalesce(own.quarter_index, lagged.quarter_index + lagged.kernel_lag)
            as quarter_index,
        own.roa - own.inflation as roa,
        own.stocks - own.inflation as stocks,
        lagged.discount,
        lagged.growth
    from named as own
    full outer join named as lagged
        on own.quarter_index = lagged.quarter_index + lagged.kernel_lag
)

select
    -- The first day of the quarter.
    make_date(quarter_index // 4, quarter_index % 4 * 3 + 1, 1) as period,
    -- Banks' return on assets in the quarter, less log inflation.
    roa,
    -- The log return on stocks in the quarter, less log inflation.
    stocks,
    -- −discount × (consumption a quarter before ÷ consumption) ^ 0.5.
    -discount * exp(-0.5 * growth) as kernel_0_5,
    -- The consumption kernel at a risk aversion of 1.
    -discount * exp(-growth) as kernel_1,
    -- The consumption kernel at a risk aversion of 1.5.
    -discount * exp(-1.5 * growth) as kernel_1_5,
    -- The consumption kernel at a risk aversion of 2.
    -discount * exp(-2 * growth) as kernel_2
from dated
where coalesce(roa, stocks, growth) is not null
order by quarter_index
