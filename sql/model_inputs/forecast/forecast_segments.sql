-- What each segment_id of the forecasts' cells stands for. Cells that have none
-- share the book's expected loss out by these balances and defaults.
-- Grain: segment_by × segment_id × vintage × term_months.
-- kind: view
-- formerly: core.forecast_segments
with marked as (
    select
        months.*,
        months.worst_dpd > policy.default_dpd
        and months.worst_dpd_before <= policy.default_dpd as is_first_default,
        months.counted_dpd > policy.default_dpd as is_default,
        months.next_index is null as is_latest
    from core.pooled_moves as months
    cross join meta.policy as policy
),

sums as (
    select
        segment_id,
        vintage_index,
        nullif(term_months, 0) as term_months,
        sum(if(is_latest, loans, 0)) as loans,
        sum(if(is_first_default, loans, 0)) as defaults,
        sum(if(is_latest and not is_default, principal, 0))
            as performing_amount,
        sum(if(is_latest and is_default, principal, 0)) as default_amount
    from marked
    where is_latest or is_first_default
    group by segment_id, vintage_index, nullif(term_months, 0)
)

select
    segments.segment_by,
    segments.segment,
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    -- The contract's term. NULL if unknown.
    sums.term_months,
    -- Loans granted.
    cast(sums.loans as bigint) as loans,
    -- Those that have ever defaulted or had a loss.
    cast(sums.defaults as bigint) as defaults,
    -- Principal outstanding today and not in default.
    sums.performing_amount,
    -- Principal in default today.
    sums.default_amount,
    sums.segment_id
from sums
inner join marts.segments as segments on sums.segment_id = segments.segment_id
inner join core.periods as vintages
    on sums.vintage_index = vintages.period_index
