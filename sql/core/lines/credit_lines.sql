-- Each open card or credit line in each period since its first row. If it
-- misses a period, its last row holds.
-- Grain: loan_key × period_index.
-- kind: view
with moved as (
    select
        *,
        lead(risk_class) over (partition by loan_key order by period_index)
            as next_class
    from core.line_rows
),

held as (
    select
        moved.*,
        unnest(generate_series(
            moved.period_index, coalesce(moved.next_index - 1, book.last_index)
        )) as held_index
    from moved
    cross join core.book as book
    where moved.is_open
)

select
    loan_key,
    cast(held_index as integer) as period_index,
    segment_id,
    vintage_index,
    credit_limit,
    principal,
    -- The limit less the principal, and 0 if it is over the limit. NULL if a
    -- tape has no balances.
    if(principal > credit_limit, 0, credit_limit - principal) as undrawn_amount,
    in_credit_amount,
    -- The share of its limit that it owes, as a band. The labels sort.
    case
        when principal = 0 then '1: unused'
        when principal * 4 <= credit_limit then '2: up to 25%'
        when principal * 2 <= credit_limit then '3: 25% to 50%'
        when principal * 4 <= credit_limit * 3 then '4: 50% to 75%'
        when principal <= credit_limit then '5: 75% to 100%'
        when principal > credit_limit then '6: over the limit'
    end as utilisation_band,
    risk_class,
    counted_dpd,
    -- Its class a period later, or `not_reported`. NULL if it had no row now.
    case
        when held_index > period_index then null
        when next_index = period_index + 1 then next_class
        else 'not_reported'
    end as next_class
from held
