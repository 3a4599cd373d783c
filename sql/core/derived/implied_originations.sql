-- The date and amount of granting that a schedule implies, for a loan that
-- appears in no other kind of source. If there is a file of loans, a loan
-- missing from it probably has a wrong id, so its terms are then inferred only
-- under missing_origination = "first_row".
-- Grain: loan_key.
with described as (
    select records.loan_key
    from core.rival_records as records
    cross join meta.policy as policy
    where
        policy.missing_origination = 'first_row'
        or not exists (
            select 1 from core.loan_loads as loads
            where loads.kind = 'loans'
        )
    group by records.loan_key
    having bool_and(records.kind = 'schedule')
),

delivered as (
    select
        ids.loan_key,
        loads.arrival,
        loaded.due_on,
        arg_max(loaded.principal_due, loads.precedence) as principal_due
    from core.loaded_schedule as loaded
    inner join core.loan_loads as loads on loaded.load_id = loads.load_id
    inner join core.loan_keys as ids
        on
            loaded.stated_lender = ids.stated_lender
            and loaded.loan_id = ids.loan_id
    inner join described on ids.loan_key = described.loan_key
    group by ids.loan_key, loads.arrival, loaded.due_on
),

deliveries as (
    select
        loan_key,
        arrival,
        min(due_on) as first_due_on,
        max(due_on) as last_due_on
    from delivered
    group by loan_key, arrival
)

select
    delivered.loan_key,
    -- One month before the first instalment.
    cast(min(delivered.due_on) - interval 1 month as date) as originated_on,
    -- The principal in its instalments, as later deliveries leave them.
    cast(sum(delivered.principal_due) as decimal(18, 4)) as original_principal
from delivered
where
    not exists (
        select 1
        from deliveries as later
        where
            later.loan_key = delivered.loan_key
            and later.arrival > delivered.arrival
            and delivered.due_on
            between later.first_due_on and later.last_due_on
    )
group by delivered.loan_key
