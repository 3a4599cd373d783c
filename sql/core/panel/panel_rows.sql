-- Lender quarters under the rules of [panel], in order: outliers, the window,
-- then the rules on whole lenders. A row gets the first reason that applies.
-- Grain: lender × period.
-- kind: view
with screened as (
    select
        quarters.*,
        case
            when quarters.default_rate < panel.min_default_rate
                then 'min_default_rate'
            when quarters.default_rate > panel.max_default_rate
                then 'max_default_rate'
            when quarters.performing_before < panel.min_performing
                then 'min_performing'
            -- Rounded, so that growth of exactly the limit stays in.
            when round(abs(quarters.loan_growth), 12) > panel.max_growth
                then 'max_growth'
        end as outlier,
        case
            when quarters.default_rate is null then 'no_default_rate'
            when quarters.period < date_trunc('quarter', panel.first_period)
                then 'first_period'
            when quarters.period > panel.last_period then 'last_period'
            when panel.balanced and quarters.default_rate_lag is null
                then 'balanced'
        end as outside,
        panel.min_quarters,
        panel.balanced
    from core.lender_quarters as quarters
    cross join meta.panel as panel
),

counted as (
    select
        *,
        count(if(coalesce(outlier, outside) is null, 1, null))
            over (partition by lender) as lender_quarters,
        count(distinct if(coalesce(outlier, outside) is null, period, null))
            over () as all_quarters,
        -- Summed in a fixed order, so that a rebuild gives the same last digit.
        avg(if(outlier is null, loan_growth, null)) over (
            partition by period order by lender
            rows between unbounded preceding and unbounded following
        ) as mean_growth
    from screened
)

select
    lender,
    period,
    category,
    new_defaults,
    performing_before,
    default_rate,
    default_rate_lag,
    loans,
    total_assets,
    size,
    attributes,
    loan_growth,
    -- loan_growth less that quarter's mean over lenders that are no outliers.
    loan_growth - mean_growth as growth,
    -- The key of [panel] that drops the row, or `no_default_rate`. Else NULL.
    case
        when default_rate is null then outside
        when coalesce(outlier, outside) is not null
            then coalesce(outlier, outside)
        when lender_quarters < min_quarters then 'min_quarters'
        when balanced and lender_quarters < all_quarters then 'balanced'
    end as reason
from counted
