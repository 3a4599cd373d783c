-- The instalments that count. Instalments loaded by a later refresh replace the
-- loan's earlier ones, from the first new due date to the last. If the new ones
-- repay the whole loan they are a new schedule, and of the old ones only those
-- before it with no principal are kept.
-- Grain: loan_key × due_on.
with delivered as (
    select
        loan_key,
        source,
        arrival,
        due_on,
        principal_due,
        fees_due,
        fees_due + interest_due as charges_due
    from core.schedule_rows
    where fault is null
    qualify row_number() over (
        partition by loan_key, arrival, due_on order by precedence desc
    ) = 1
),

deliveries as (
    select
        delivered.loan_key,
        delivered.arrival,
        min(delivered.due_on) as first_due_on,
        max(delivered.due_on) as last_due_on,
        not terms.is_inferred
        and sum(delivered.principal_due) * 1000
        >= cast(terms.original_principal as decimal(28, 4)) * 999 as is_whole
    from delivered
    inner join core.originations as terms on delivered.loan_key = terms.loan_key
    group by
        delivered.loan_key, delivered.arrival, terms.is_inferred,
        terms.original_principal
)

select
    delivered.loan_key,
    delivered.source,
    delivered.due_on,
    delivered.principal_due,
    delivered.fees_due,
    -- Fees and interest, which cash pays before the instalment's principal.
    delivered.charges_due
from delivered
where not exists (
    select 1
    from deliveries as later
    where
        later.loan_key = delivered.loan_key
        and later.arrival > delivered.arrival
        and (
            delivered.due_on between later.first_due_on and later.last_due_on
            or later.is_whole and delivered.due_on > later.last_due_on
            or later.is_whole and delivered.principal_due > 0
        )
)
