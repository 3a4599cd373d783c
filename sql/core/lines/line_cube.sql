-- Open cards and credit lines, as sums that add up across every key.
-- Grain: segment_id × vintage_index × period_index × utilisation_band ×
-- risk_class × next_class.
select
    segment_id,
    vintage_index,
    period_index,
    utilisation_band,
    risk_class,
    next_class,
    -- Open accounts.
    count(*) as accounts,
    -- Those that owe something.
    count(nullif(principal, 0)) as active_accounts,
    -- Those that owe more than their limit.
    count(if(principal > credit_limit, 1, null)) as over_limit_accounts,
    -- Those to which the lender owes money.
    count(in_credit_amount) as in_credit_accounts,
    -- Their limits.
    sum(credit_limit) as limit_amount,
    -- What they owe.
    sum(principal) as outstanding_amount,
    -- What they may still draw.
    sum(undrawn_amount) as undrawn_amount,
    -- What the lender owes on those in credit.
    sum(coalesce(in_credit_amount, 0)) as in_credit_amount
from core.credit_lines
group by
    segment_id, vintage_index, period_index, utilisation_band, risk_class,
    next_class
