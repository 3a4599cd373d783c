-- The cash of loans with a schedule and payments. Whatever is paid after a
-- write-off is a recovery.
-- No key: a period may have income and several recoveries.
-- kind: view
select
    loan_key,
    -- The load that gave a recovery. NULL for income.
    cast(null as integer) as load_id,
    -- Its line in the file.
    cast(null as bigint) as line,
    period_index,
    -- What was paid after the write-off.
    0 as recovered_amount,
    -- Interest received in the period.
    interest_paid - coalesce(lag(interest_paid) over life, 0)
        as interest_amount,
    -- Fees received in the period.
    fees_paid - coalesce(lag(fees_paid) over life, 0) as fee_amount
from core.scheduled_snapshots
window life as (partition by loan_key order by period_index)

union all

select
    payments.loan_key,
    payments.load_id,
    payments.line,
    cast(
        (year(payments.paid_on) * 12 + month(payments.paid_on) - 1)
        // policy.months_per_period as integer
    ) as period_index,
    payments.amount as recovered_amount,
    0 as interest_amount,
    0 as fee_amount
from core.payments as payments
inner join core.scheduled_loans as loans on payments.loan_key = loans.loan_key
cross join meta.policy as policy
where
    loans.closes_as = 'written_off'
    and payments.paid_on > loans.closed_on and payments.paid_on <= loans.ends_on
