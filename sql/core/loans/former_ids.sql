-- Ids that a `renumbering` source replaces, on tapes and in files of loans.
-- Grain: lender × former_id.
with latest as (
    select
        coalesce(loaded.lender, '') as lender,
        loaded.former_id,
        arg_max(loaded.loan_id, loads.precedence) as loan_id
    from core.loaded_renumbering as loaded
    inner join core.live_loads as loads on loaded.load_id = loads.load_id
    group by coalesce(loaded.lender, ''), loaded.former_id
)

select
    -- The lender as its files state it. Empty for any lender.
    lender,
    former_id,
    loan_id
from latest
where former_id <> loan_id
-- A row for one lender outranks a row for any.
qualify lender <> '' or count(*) over (partition by former_id) = 1
