-- Forborne loans, as sums that add up across every key.
-- Grain: segment_id × vintage_index × period_index.
select
    segment_id,
    vintage_index,
    period_index,
    -- Open loans that are flagged as forborne, or have been restructured.
    count(*) as forborne_loans,
    -- Their principal.
    sum(principal) as forborne_amount,
    -- Those of them in default.
    count(if(is_default, 1, null)) as forborne_default_loans,
    -- Their principal.
    sum(if(is_default, principal, 0)) as forborne_default_amount,
    -- Those of them that a new loan has replaced.
    count(if(is_restructured, 1, null)) as restructured_loans,
    -- Their principal.
    sum(if(is_restructured, principal, 0)) as restructured_amount,
    -- Those of them that are forborne for the first time.
    count(if(is_first, 1, null)) as first_forborne_loans
from core.forborne_months
group by segment_id, vintage_index, period_index
