-- Each lender's quarters before any rule drops one: from a lender_panel source
-- if there is one and [panel] by is not set, else from loans.
-- Grain: lender × period.
with reported as (
    select
        loaded.lender,
        year(loaded.period) * 4 + quarter(loaded.period) - 1 as quarter_index,
        loaded.category,
        loaded.default_rate as stated_rate,
        loaded.new_defaults,
        loaded.performing_before,
        loaded.loans,
        loaded.total_assets,
        loaded.attributes
    from core.loaded_lender_panel as loaded
    inner join core.live_loads as loads on loaded.load_id = loads.load_id
    cross join meta.panel as panel
    where panel.by is null
    qualify row_number() over (
        partition by loaded.lender, date_trunc('quarter', loaded.period)
        order by loads.precedence desc, loaded.line desc
    ) = 1
),

built as (
    select
        coalesce(segments.segment, nullif(flows.lender, ''), '(missing)')
            as lender,
        flows.quarter_index,
        sum(flows.new_defaults) as new_defaults,
        sum(flows.performing_before) as performing_before,
        sum(flows.loans) as loans
    from core.quarterly_flows as flows
    cross join meta.panel as panel
    left join core.segment_labels as segments
        on
            flows.segment_id = segments.segment_id
            and panel.by = segments.segment_by
    where not exists (select 1 from reported)
    group by all
),

quarters as (
    select * from reported
    union all by name
    select * from built
),

rates as (
    select
        *,
        coalesce(new_defaults / nullif(performing_before, 0), stated_rate)
            as default_rate,
        -- One basis for all of a lender's rows, or its size would jump.
        if(
            count(total_assets) over (partition by lender) > 0,
            total_assets,
            loans
        ) as size_basis
    from quarters
)

select
    -- The lender, or the value of the attribute that [panel] by names.
    lender,
    -- The quarter as a count: year × 4 + quarter − 1.
    cast(quarter_index as integer) as quarter_index,
    -- The first day of the quarter.
    make_date(quarter_index // 4, quarter_index % 4 * 3 + 1, 1) as period,
    -- The kind of lender, as its source gives it.
    category,
    -- Principal that entered default in the quarter. A count of loans if the
    -- tapes have no balances.
    cast(
        coalesce(new_defaults, stated_rate * performing_before)
        as decimal(38, 4)
    ) as new_defaults,
    -- Principal, or loans, performing at the end of the quarter before.
    cast(performing_before as decimal(38, 4)) as performing_before,
    -- new_defaults ÷ performing_before, or else the rate as reported. For one
    -- quarter: not annualised.
    default_rate,
    -- The rate in the calendar quarter before. NULL if that has none.
    max(default_rate) over quarter_before as default_rate_lag,
    -- The loan book at the end of the quarter.
    cast(loans as decimal(38, 4)) as loans,
    total_assets,
    -- The logarithm of total_assets, or of loans for a lender that never
    -- reports assets.
    ln(nullif(size_basis, 0)) as size,
    -- loans ÷ loans in the calendar quarter before − 1.
    loans / nullif(max(loans) over quarter_before, 0) - 1 as loan_growth,
    attributes
from rates
window quarter_before as (
    partition by lender order by quarter_index
    range between 1 preceding and 1 preceding
)
