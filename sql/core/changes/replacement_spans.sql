-- When each loan of a chain was on the book, and whether that lets it take over
-- from the loan before it.
-- Grain: loan_key, for loans in a chain.
with seen as (
    select
        stated.loan_key,
        min(stated.period_index) as first_index,
        min(if(stated.status <> 'default', stated.period_index, null))
            as closing_index,
        max(if(stated.status <> 'default', null, stated.period_index))
            as last_open_index,
        max(stated.lost_principal) as lost_principal,
        arg_max(
            stated.principal,
            if(stated.principal > 0, stated.period_index, null)
        ) as last_principal,
        bool_or(stated.status = 'written_off' and stated.lost_principal is null)
            as is_loss_missing
    from core.stated_rows as stated
    inner join core.replacement_chains as chains
        on stated.loan_key = chains.loan_key
    group by stated.loan_key
),

paired as (
    select
        chains.loan_key,
        chains.chain_key,
        chains.place,
        seen.first_index,
        seen.closing_index,
        seen.lost_principal,
        seen.last_principal,
        seen.is_loss_missing,
        lag(seen.first_index) over chain as first_index_before,
        lag(seen.last_open_index) over chain as open_index_before,
        lag(coalesce(seen.closing_index, seen.last_open_index + 1)) over chain
            as gone_index_before
    from core.replacement_chains as chains
    left join seen on chains.loan_key = seen.loan_key
    where chains.chain_key is not null
    window chain as (partition by chains.chain_key order by chains.place)
)

select
    paired.loan_key,
    paired.chain_key,
    paired.place,
    -- The first period in which it was seen. NULL if it has no rows.
    paired.first_index,
    -- The first period in which a status closed it. NULL if none did.
    paired.closing_index,
    -- The highest loss that its rows state.
    paired.lost_principal,
    -- Its last balance, if it was written off with no loss stated.
    if(paired.is_loss_missing, paired.last_principal, null)
        as written_off_principal,
    -- Why it cannot take over: the loan before is `younger`, `still_open` or
    -- `long_gone`. NULL if it can.
    case
        when paired.first_index_before > paired.first_index then 'younger'
        when paired.open_index_before > paired.first_index then 'still_open'
        when
            (paired.first_index - paired.gone_index_before)
            * policy.months_per_period > 6
            then 'long_gone'
    end as fault
from paired
cross join meta.policy as policy
