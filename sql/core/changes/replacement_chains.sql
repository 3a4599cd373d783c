-- Loans that replace one another, each traced to the first of its chain. Spark
-- has no recursion, so each step doubles the reach, up to 32 replacements.
-- Grain: loan_key, for loans that replace or are replaced.
with hops_1 as (
    select
        loan_key,
        replaced_key as chain_key,
        1 as place
    from core.replacements
    where replaced_key is not null and not is_second
),

hops_2 as (
    select
        own.loan_key,
        coalesce(earlier.chain_key, own.chain_key) as chain_key,
        own.place + coalesce(earlier.place, 0) as place
    from hops_1 as own
    left join hops_1 as earlier on own.chain_key = earlier.loan_key
),

hops_4 as (
    select
        own.loan_key,
        coalesce(earlier.chain_key, own.chain_key) as chain_key,
        own.place + coalesce(earlier.place, 0) as place
    from hops_2 as own
    left join hops_2 as earlier on own.chain_key = earlier.loan_key
),

hops_8 as (
    select
        own.loan_key,
        coalesce(earlier.chain_key, own.chain_key) as chain_key,
        own.place + coalesce(earlier.place, 0) as place
    from hops_4 as own
    left join hops_4 as earlier on own.chain_key = earlier.loan_key
),

hops_16 as (
    select
        own.loan_key,
        coalesce(earlier.chain_key, own.chain_key) as chain_key,
        own.place + coalesce(earlier.place, 0) as place
    from hops_8 as own
    left join hops_8 as earlier on own.chain_key = earlier.loan_key
),

hops_32 as (
    select
        own.loan_key,
        coalesce(earlier.chain_key, own.chain_key) as chain_key,
        own.place + coalesce(earlier.place, 0) as place
    from hops_16 as own
    left join hops_16 as earlier on own.chain_key = earlier.loan_key
),

firsts as (
    select own.chain_key
    from hops_1 as own
    anti join hops_1 as earlier on own.chain_key = earlier.loan_key
)

select
    hops.loan_key,
    -- The first loan of its chain. NULL if none was reached, as in a loop.
    firsts.chain_key,
    -- How many replacements lie between that loan and it.
    hops.place
from hops_32 as hops
left join firsts on hops.chain_key = firsts.chain_key

union all

select
    chain_key as loan_key,
    chain_key,
    0 as place
from firsts
