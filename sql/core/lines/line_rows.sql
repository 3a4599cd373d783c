-- The rows of cards and credit lines, each with its limit and its class. It
-- stands beside core.loan_months, so that a book with no limits pays nothing.
-- Grain: loan_key × period_index, from the first row to the closing one.
-- kind: view
with accounts as (
    select
        lives.loan_key,
        lives.segment_id,
        lives.vintage_index,
        lives.ending_index,
        lives.original_principal,
        lives.first_index,
        try_cast(terms.attributes['credit_limit'] as decimal(18, 4))
            as opening_limit
    from core.originations as terms
    inner join core.loan_lives as lives on terms.loan_key = lives.loan_key
    where lives.is_revolving
),

limits as (
    select
        coalesce(chained.first_key, extras.loan_key) as loan_key,
        extras.period_index,
        max(extras.credit_limit) as credit_limit,
        max(extras.in_credit_amount) as in_credit_amount
    from core.extra_rows as extras
    left join core.restructurings as chained
        on extras.loan_key = chained.loan_key
    where
        extras.is_latest and extras.credit_limit is not null
        and coalesce(extras.period_index < chained.replaced_index, true)
    group by coalesce(chained.first_key, extras.loan_key), extras.period_index
),

losses as (
    select
        loan_key,
        min(period_index) as period_index
    from core.pooled_moves
    where has_new_loss
    group by loan_key
),

followed as (
    select
        events.loan_key,
        events.period_index,
        events.closed_as,
        events.band_dpd,
        events.counted_dpd,
        accounts.segment_id,
        accounts.vintage_index,
        limits.in_credit_amount,
        lead(events.period_index) over life as next_index,
        coalesce(
            last_value(events.principal ignore nulls) over life,
            accounts.original_principal,
            0
        ) as principal,
        greatest(coalesce(
            last_value(limits.credit_limit ignore nulls) over life,
            accounts.opening_limit
        ), 0) as credit_limit
    from core.loan_events as events
    inner join accounts on events.loan_key = accounts.loan_key
    left join limits
        on
            events.loan_key = limits.loan_key
            and events.period_index = limits.period_index
    where
        events.period_index >= accounts.first_index
        and coalesce(events.period_index <= accounts.ending_index, true)
    window life as (partition by events.loan_key order by events.period_index)
)

select
    followed.loan_key,
    followed.segment_id,
    followed.vintage_index,
    followed.period_index,
    followed.next_index,
    followed.closed_as is null as is_open,
    -- As in core.loan_months.
    case
        when followed.closed_as is null then bands.risk_class
        when losses.period_index <= followed.period_index then 'lost'
        else 'repaid'
    end as risk_class,
    followed.counted_dpd,
    -- The last limit given by this period. 0 until there is one.
    followed.credit_limit,
    -- What it owes. NULL if a tape has no balances.
    if(book.has_balances, followed.principal, null) as principal,
    followed.in_credit_amount
from followed
inner join core.dpd_bands as bands on followed.band_dpd = bands.days_past_due
left join losses on followed.loan_key = losses.loan_key
cross join core.book as book
