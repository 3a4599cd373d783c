-- The open loans that are forborne in each period: flagged on their latest row,
-- or restructured. A loan with no row in a period keeps its last state.
-- Grain: loan_key × period_index.
with flagged as (
    select
        coalesce(chained.first_key, extras.loan_key) as loan_key,
        extras.period_index
    from core.extra_rows as extras
    left join core.restructurings as chained
        on extras.loan_key = chained.loan_key
    where
        extras.is_forborne and extras.is_latest
        and coalesce(extras.period_index < chained.replaced_index, true)
    group by coalesce(chained.first_key, extras.loan_key), extras.period_index
),

marks as (
    select
        loan_key,
        null as restructured_index
    from flagged
    union all
    select
        first_key as loan_key,
        first_index as restructured_index
    from core.restructurings
    where loan_key <> first_key
),

eased as (
    select
        loan_key,
        min(restructured_index) as restructured_index
    from marks
    group by loan_key
),

-- Not core.loan_months, which would work out every loan to give these few.
states as (
    select
        events.loan_key,
        events.period_index,
        events.is_seen,
        events.counted_dpd,
        coalesce(events.period_index >= eased.restructured_index, false)
            as is_restructured,
        lead(events.period_index) over life as next_index,
        last_value(events.principal ignore nulls) over life as principal
    from core.loan_events as events
    inner join eased on events.loan_key = eased.loan_key
    where events.closed_as is null
    window life as (partition by events.loan_key order by events.period_index)
),

months as (
    select
        states.loan_key,
        lives.segment_id,
        lives.vintage_index,
        states.counted_dpd,
        states.is_restructured,
        coalesce(states.principal, lives.original_principal, 0) as principal,
        unnest(generate_series(states.period_index, least(
            states.next_index - 1, lives.ending_index - 1, book.last_index
        ))) as period_index
    from core.loan_lives as lives
    inner join states on lives.loan_key = states.loan_key
    left join flagged
        on
            states.loan_key = flagged.loan_key
            and states.period_index = flagged.period_index
    cross join core.book as book
    where
        states.is_seen
        and (states.is_restructured or flagged.loan_key is not null)
        and coalesce(states.period_index < lives.ending_index, true)
)

select
    months.loan_key,
    cast(months.period_index as integer) as period_index,
    months.segment_id,
    months.vintage_index,
    -- Outstanding principal: the last known.
    months.principal,
    months.counted_dpd,
    -- Whether it is in default too.
    months.counted_dpd > policy.default_dpd as is_default,
    -- Whether a new loan has replaced it by then.
    months.is_restructured,
    -- Whether it is forborne for the first time.
    months.period_index
    = min(months.period_index) over (partition by months.loan_key) as is_first
from months
cross join meta.policy as policy
