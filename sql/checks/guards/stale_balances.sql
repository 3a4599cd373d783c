-- A loan whose newest row is in quarantine keeps its earlier balance and days
-- past due, even if it has since been repaid. meta.rejected_rows says how to
-- mend each row.
with held as (
    select distinct loans.loan_key
    from core.loans as loans
    left join core.restructurings as chained
        on loans.loan_key = chained.first_key and chained.replaced_index is null
    inner join core.quarantined_loans as quarantined
        on
            loans.source = quarantined.source
            and coalesce(chained.loan_id, loans.loan_id) = quarantined.loan_id
    cross join meta.policy as policy
    where
        loans.last_index
        < (year(quarantined.dated_on) * 12 + month(quarantined.dated_on) - 1)
        // policy.months_per_period
)

select
    -- NULL: it is about the whole book.
    cast(null as varchar) as subject,
    -- How many loans, and what they are taken to owe.
    concat(
        count(*), ' open loans stand as they did before a row in quarantine',
        ', owing '
        || cast(cast(sum(moves.principal) as decimal(38, 2)) as varchar)
    ) as evidence,
    -- Never: it only warns.
    false as is_certain
from core.pooled_moves as moves
inner join held on moves.loan_key = held.loan_key
where moves.is_open and moves.next_index is null
group by moves.is_open
