-- The business cycle in the series of [panel] cycle_series, or its default.
-- Measures are in percent: differences of 100 × its logarithm. linear_gap and
-- hp_gap use later quarters, and change as those arrive.
-- Grain: period.
with recursive observed as (
    select
        year(macro.period) * 4 + quarter(macro.period) - 1 as quarter_index,
        avg(macro.value order by macro.period) as value
    from marts.macro as macro
    inner join slices.cycle_series as chosen on macro.series = chosen.series
    cross join meta.panel as panel
    where
        coalesce(macro.period >= date_trunc('quarter', panel.cycle_from), true)
        and coalesce(
            date_trunc('quarter', macro.period) <= panel.cycle_to, true
        )
    group by all
    having sum(macro.months_per_period) = 3
),

span as (
    select
        min(quarter_index) as earliest,
        max(quarter_index) as latest,
        count(*) as quarters,
        min(value) as lowest
    from observed
),

-- A series chosen by default must have at least three quarters, none missing,
-- and positive values unless the cycle is `given`. Otherwise there is no cycle.
calendar as (
    select unnest(generate_series(span.earliest, span.latest)) as quarter_index
    from span
    cross join meta.panel as panel
    where
        panel.cycle_series is not null
        or span.quarters >= 3
        and span.quarters = span.latest - span.earliest + 1
        and (span.lowest > 0 or panel.cycle = 'given')
),

series as materialized (
    select
        calendar.quarter_index,
        observed.value,
        panel.smoothing,
        100 * ln(if(observed.value > 0, observed.value, null)) as level,
        row_number() over (order by calendar.quarter_index) as t
    from calendar
    left join observed on calendar.quarter_index = observed.quarter_index
    cross join meta.panel as panel
),

-- The Hodrick-Prescott trend is the best estimate of a path whose second
-- differences have variance 1 ÷ λ, seen through noise of variance 1. A Kalman
-- filter carries the trend now and a quarter ago, with their covariance matrix.
filtered as (
    select
        later.t,
        later.level as trend,
        earlier.level as trend_before,
        cast(1 as double) as var_now,
        cast(0 as double) as cov,
        cast(1 as double) as var_before
    from series as earlier
    inner join series as later on earlier.t = 1 and later.t = 2

    union all

    select
        ahead.t,
        ahead.level - ahead.surprise / ahead.spread as trend,
        ahead.trend + ahead.cov * ahead.surprise / ahead.spread as trend_before,
        1 - 1 / ahead.spread as var_now,
        ahead.cov / ahead.spread as cov,
        ahead.var_now - ahead.cov * ahead.cov / ahead.spread as var_before
    from ( -- noqa: ST05
        select
            series.t,
            series.level,
            filtered.trend,
            filtered.var_now,
            series.level - 2 * filtered.trend + filtered.trend_before
                as surprise,
            4 * filtered.var_now - 4 * filtered.cov + filtered.var_before
            + 1 / series.smoothing + 1 as spread,
            2 * filtered.var_now - filtered.cov as cov
        from filtered
        inner join series on filtered.t + 1 = series.t
    ) as ahead
),

-- What the filter knew of the quarter before, given the trend now.
hindsight as materialized (
    select
        filtered.*,
        filtered.cov / filtered.var_now as slope,
        series.smoothing
        * (filtered.var_before - filtered.cov * filtered.cov / filtered.var_now)
            as doubt
    from filtered
    inner join series on filtered.t = series.t
),

-- Going back, weigh that against the line through the two later trends.
smoothed as (
    select
        t,
        trend,
        trend_before
    from hindsight
    where t = (select max(series.t) from series)

    union all

    select
        later.t - 1 as t,
        later.trend_before as trend,
        (
            known.trend_before
            + known.slope * (later.trend_before - known.trend)
            + known.doubt * (2 * later.trend_before - later.trend)
        ) / (1 + known.doubt) as trend_before
    from smoothed as later
    left join hindsight as known on later.t - 1 = known.t
    where later.t > 1
),

measures as (
    select
        series.quarter_index,
        series.value,
        series.level - regr_intercept(series.level, series.t) over ()
        - regr_slope(series.level, series.t) over () * series.t as linear_gap,
        series.level - smoothed.trend as hp_gap,
        if(series.t > 2, series.level - hindsight.trend, null) as one_sided_gap,
        series.level - lag(series.level) over (order by series.t) as growth
    from series
    left join hindsight on series.t = hindsight.t
    left join smoothed on series.t = smoothed.t
)

select
    -- The first day of the quarter.
    make_date(
        measures.quarter_index // 4, measures.quarter_index % 4 * 3 + 1, 1
    ) as period,
    -- The series in its own units: the mean of three months if it is monthly.
    measures.value,
    -- Its distance from a straight line through all the quarters here.
    measures.linear_gap,
    -- Its distance from the Hodrick-Prescott trend.
    measures.hp_gap,
    -- hp_gap as it stood when this was the last quarter. NULL in the first two.
    measures.one_sided_gap,
    -- Its change from the quarter before: not annualised.
    measures.growth,
    -- The measure of the cycle that [panel] cycle chooses, in percent.
    case panel.cycle
        when 'linear' then measures.linear_gap
        when 'hp' then measures.hp_gap
        when 'one_sided' then measures.one_sided_gap
        when 'growth' then measures.growth
        else measures.value
    end as gap
from measures
cross join meta.panel as panel
order by measures.quarter_index
