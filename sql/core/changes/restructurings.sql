-- The loans whose rows make one history, under the first one's key, vintage,
-- terms and segment. Each loan's rows count until it closes or the next starts.
-- Grain: loan_key, for loans that have rows and are in a chain.
with rooted as (
    select
        *,
        last_value(
            if(place = 0 or fault is not null, loan_key, null) ignore nulls
        ) over (partition by chain_key order by place) as first_key
    from core.replacement_spans
),

followed as (
    select
        rooted.*,
        terms.loan_id,
        min(rooted.first_index) over (
            partition by rooted.first_key order by rooted.place
            rows between 1 following and unbounded following
        ) as next_index,
        lead(terms.original_principal) over (
            partition by rooted.first_key order by rooted.place
        ) as next_principal
    from core.originations as terms
    inner join rooted on terms.loan_key = rooted.loan_key
    where rooted.first_index is not null
)

select
    loan_key,
    loan_id,
    -- The key under which it is in the marts.
    first_key,
    first_index,
    -- The first period in which its own rows no longer count. NULL for the last
    -- loan of a chain.
    if(next_index is null, null, least(next_index, closing_index))
        as replaced_index,
    -- Principal lost on the loans that it replaces. A write-off of no stated
    -- amount loses what the next loan does not take over.
    cast(coalesce(sum(
        coalesce(lost_principal, 0)
        + coalesce(greatest(written_off_principal - next_principal, 0), 0)
    ) over (
        partition by first_key order by place
        rows between unbounded preceding and 1 preceding
    ), 0) as decimal(18, 4)) as earlier_loss
from followed
