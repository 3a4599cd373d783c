-- The rows of marts.default_rate_panel, split by segment, without the lender's
-- controls. A panel from a lender_panel source splits by `category` alone.
-- Grain: segment_by × segment × lender × period.
-- Each attribute covers the whole book, so filter to one before summing.
with origin as (
    select
        panel.by is null and exists (
            select 1
            from core.loaded_lender_panel as loaded
            inner join core.live_loads as loads
                on loaded.load_id = loads.load_id
        ) as is_reported
    from meta.panel as panel
),

built as (
    select
        segments.segment_by,
        segments.segment,
        coalesce(owners.segment, nullif(flows.lender, ''), '(missing)')
            as lender,
        make_date(flows.quarter_index // 4, flows.quarter_index % 4 * 3 + 1, 1)
            as period,
        sum(flows.new_defaults) as new_defaults,
        sum(flows.performing_before) as performing_before,
        sum(flows.new_defaults) / nullif(sum(flows.performing_before), 0)
            as default_rate,
        sum(flows.loans) as loans
    from core.quarterly_flows as flows
    inner join marts.segments as segments
        on flows.segment_id = segments.segment_id
    cross join meta.panel as panel
    left join marts.segments as owners
        on flows.segment_id = owners.segment_id and panel.by = owners.segment_by
    where not (select origin.is_reported from origin)
    group by all
),

parts as (
    select built.*
    from built
    semi join marts.default_rate_panel as kept
        on built.lender = kept.lender and built.period = kept.period

    union all

    select
        'category' as segment_by,
        coalesce(category, '(missing)') as segment,
        lender,
        period,
        new_defaults,
        performing_before,
        default_rate,
        loans
    from marts.default_rate_panel
    qualify count(category) over () > 0
)

select
    segment_by,
    segment,
    -- The lender, or the value of the attribute that [panel] by names.
    lender,
    -- The first day of the quarter.
    period,
    -- Principal that entered default in the quarter. A count of loans if the
    -- tapes have no balances.
    new_defaults,
    -- Principal, or loans, performing at the end of the quarter before.
    performing_before,
    -- new_defaults ÷ performing_before, or else the rate as reported. For one
    -- quarter: not annualised.
    default_rate,
    loans,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from parts
order by segment_by, segment, lender, period
