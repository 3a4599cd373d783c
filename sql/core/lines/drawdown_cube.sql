-- What cards drew before their first default, as sums that add up across
-- segments and periods. A default counts once for each of the 12 months before
-- it in which the card was open, so choose one months_before.
-- Grain: segment_id × period_index × months_before.
with paired as (
    select
        defaults.segment_id,
        defaults.period_index,
        defaults.exposure,
        earlier.credit_limit,
        earlier.principal,
        earlier.undrawn_amount,
        (defaults.period_index - earlier.period_index)
        * policy.months_per_period as months_before
    from core.credit_lines as earlier
    inner join core.line_defaults as defaults
        on earlier.loan_key = defaults.loan_key
    cross join meta.policy as policy
    where defaults.is_first_default and earlier.principal is not null
)

select
    segment_id,
    -- The period of default.
    period_index,
    -- How long before the default the limit and the balance are taken.
    cast(months_before as integer) as months_before,
    -- Cards that defaulted, and were open then.
    count(*) as defaults,
    -- Their limits then.
    sum(credit_limit) as limit_amount,
    -- What they owed then.
    sum(principal) as outstanding_amount,
    -- What they could still draw then.
    sum(undrawn_amount) as undrawn_amount,
    -- How much of that they drew: each card's rise in balance, at least 0 and
    -- at most its undrawn amount.
    sum(least(greatest(exposure - principal, 0), undrawn_amount))
        as drawn_amount,
    -- What they owed at default.
    sum(exposure) as default_amount
from paired
where months_before between 1 and 12
group by segment_id, period_index, months_before
