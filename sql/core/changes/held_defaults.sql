-- The rows on which a loan is in default though its own days and status say
-- otherwise: another loan of its borrower is, or it is on probation.
-- Grain: loan_key × period_index.
with marked as (
    select
        seen.loan_key,
        seen.period_index,
        borrowers.borrower_key,
        coalesce(seen.status = 'default', true) as is_open,
        seen.own_dpd > policy.default_dpd or coalesce(
            seen.status = 'written_off'
            and coalesce(seen.lost_principal > policy.materiality, true),
            false
        ) as is_default
    from core.observations as seen
    inner join core.borrowers as borrowers on seen.loan_key = borrowers.loan_key
    cross join meta.policy as policy
),

troubled as (
    select distinct borrower_key
    from marked
    where is_default
),

lived as (
    select
        marked.*,
        coalesce(
            lead(marked.period_index) over (
                partition by marked.loan_key order by marked.period_index
            ),
            lives.ending_index
        ) as next_index
    from marked
    inner join troubled on marked.borrower_key = troubled.borrower_key
    inner join core.loan_lives as lives on marked.loan_key = lives.loan_key
    where coalesce(marked.period_index <= lives.closing_index, true)
),

-- A default lasts through the periods in which its loan has no row.
spells as (
    select
        lived.borrower_key,
        unnest(generate_series(lived.period_index, if(
            lived.is_open,
            coalesce(lived.next_index - 1, book.last_index),
            lived.period_index
        ))) as period_index
    from lived
    cross join core.book as book
    where lived.is_default
),

defaults as (
    select distinct
        borrower_key,
        period_index
    from spells
),

spread as (
    select
        lived.*,
        defaults.borrower_key is not null as is_borrower_default,
        -- The first row after its latest default.
        max(if(defaults.borrower_key is null, null, lived.next_index)) over (
            partition by lived.loan_key order by lived.period_index
        ) as out_index
    from lived
    left join defaults
        on
            lived.borrower_key = defaults.borrower_key
            and lived.period_index = defaults.period_index
    where lived.is_open
)

select
    spread.loan_key,
    spread.period_index,
    -- The period of the loan's next row, or in which it vanishes.
    spread.next_index,
    -- `borrower` or `probation`.
    if(spread.is_borrower_default, 'borrower', 'probation') as reason
from spread
cross join meta.policy as policy
where
    not spread.is_default
    and (
        spread.is_borrower_default
        or (spread.period_index - spread.out_index) * policy.months_per_period
        < policy.probation_months
    )
