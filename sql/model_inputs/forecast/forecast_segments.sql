-- Each segment's balances today and its defaults so far, which a forecast uses
-- to share out the book's expected loss.
-- Grain: segment_by × segment × vintage × term_months.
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
    cast(sum(sums.loans) as bigint) as loans,
    -- Those that have ever defaulted or had a loss.
    cast(sum(sums.defaults) as bigint) as defaults,
    -- Principal outstanding today and not in default.
    sum(sums.performing_amount) as performing_amount,
    -- Principal in default today.
    sum(sums.default_amount) as default_amount
from sums
inner join marts.segments as segments on sums.segment_id = segments.segment_id
inner join core.periods as vintages
    on sums.vintage_index = vintages.period_index
group by
    segments.segment_by, segments.segment, vintages.period, sums.term_months
