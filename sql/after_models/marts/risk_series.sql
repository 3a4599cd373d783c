-- Each portfolio's risk by quarter, beside its system's and the market factors,
-- for the betas. Levels overlap, so choose one measure and one level.
-- Grain: measure × level × portfolio × period.
with segment_rates as (
    select
        segments.segment_by,
        segments.segment,
        flows.quarter_index,
        sum(flows.new_defaults) as new_defaults,
        sum(flows.performing_before) as performing_before
    from core.quarterly_flows as flows
    inner join marts.segments as segments
        on flows.segment_id = segments.segment_id
    group by segments.segment_by, segments.segment, flows.quarter_index
    having sum(flows.performing_before) > 0
),

observed as (
    select
        coalesce(settings.by, 'lender') as level,
        panel.lender as portfolio,
        panel.period,
        panel.default_rate as risk,
        panel.new_defaults,
        panel.performing_before
    from marts.default_rate_panel as panel
    cross join meta.panel as settings

    union all

    select
        if(segment is null, 'system', 'lender_category') as level,
        coalesce(segment, 'system') as portfolio,
        period,
        default_rate as risk,
        new_defaults,
        performing_before
    from slices.system_default_rate

    union all

    select
        rates.segment_by as level,
        rates.segment as portfolio,
        make_date(rates.quarter_index // 4, rates.quarter_index % 4 * 3 + 1, 1)
            as period,
        rates.new_defaults / rates.performing_before as risk,
        rates.new_defaults,
        rates.performing_before
    from segment_rates as rates
    cross join meta.panel as settings
    where rates.segment_by <> coalesce(settings.by, 'lender')
),

series as (
    select
        'default_rate' as measure,
        observed.level,
        observed.portfolio,
        observed.period,
        observed.risk,
        whole.default_rate as system_risk,
        1 as horizon,
        observed.new_defaults,
        observed.performing_before,
        whole.new_defaults as system_new_defaults,
        whole.performing_before as system_performing_before
    from observed
    left join marts.system_default_rate as whole
        on observed.period = whole.period

    union all by name

    select
        simulated.model || unnest(['.npl', '.enpl']) as measure,
        simulated.level,
        simulated.portfolio,
        simulated.period,
        unnest([simulated.npl, simulated.enpl]) as risk,
        unnest([simulated.system_npl, simulated.system_enpl]) as system_risk,
        info.horizon
    from results.household_series as simulated
    inner join results.household_info as info on simulated.model = info.model
)

select
    -- `default_rate`, or a household model's name followed by .npl or .enpl.
    series.measure,
    -- `system`, `lender`, `lender_category` or an attribute of loans. For a
    -- household model, `system`, `portfolio` or `segment`.
    series.level,
    -- The lender, segment or portfolio, or `system`.
    series.portfolio,
    -- The first day of the quarter: the last of the horizon.
    series.period,
    -- The portfolio's risk: new_defaults ÷ performing_before. A simulated rate,
    -- or one reported with no balance, stands alone.
    series.risk,
    -- The system's risk: system_new_defaults ÷ system_performing_before, or
    -- alone as `risk` is.
    series.system_risk,
    -- The quarters that a value spans. Above 1, neighbouring values overlap.
    cast(series.horizon as integer) as horizon,
    factors.roa,
    factors.stocks,
    factors.kernel_0_5,
    factors.kernel_1,
    factors.kernel_1_5,
    factors.kernel_2,
    series.new_defaults,
    series.performing_before,
    -- new_defaults of the whole system. It repeats for each portfolio.
    series.system_new_defaults,
    -- performing_before of the whole system. It repeats for each portfolio.
    series.system_performing_before
from series
left join marts.factors as factors on series.period = factors.period
order by series.measure, series.level, series.portfolio, series.period
