-- The span of each history that is derived from a schedule and payments. A loan
-- is repaid once its cash, net of later reversals, covers the whole schedule.
-- It is repaid early if its last payment leaves unpaid only the fees and
-- interest not yet due.
-- Grain: loan_key.
with loans as (
    select
        schedules.*,
        ends.ends_on
    from core.schedules as schedules
    inner join core.payment_ends as ends on schedules.lender = ends.lender
    where
        not schedules.is_reported_elsewhere
        and schedules.originated_on <= ends.ends_on
),

days as (
    select
        payments.loan_key,
        payments.paid_on,
        loans.total_due,
        sum(payments.amount) as amount,
        sum(sum(payments.amount)) over (
            partition by payments.loan_key order by payments.paid_on
        ) as cash,
        max(payments.closes_as) as closes_as
    from core.payments as payments
    inner join loans on payments.loan_key = loans.loan_key
    where payments.paid_on <= loans.ends_on
    group by payments.loan_key, payments.paid_on, loans.total_due
),

paid as (
    select
        loan_key,
        sum(amount) as cash,
        max(paid_on) filter (where amount > 0 and cash - amount < total_due)
            as last_needed_on,
        min(paid_on) filter (where closes_as is not null) as closed_on,
        arg_min(closes_as, paid_on) filter (where closes_as is not null)
            as closes_as
    from days
    group by loan_key
),

settled as (
    select
        paid.loan_key,
        paid.last_needed_on as closed_on
    from paid
    inner join loans on paid.loan_key = loans.loan_key
    inner join core.instalments as dues on paid.loan_key = dues.loan_key
    where loans.is_whole
    group by paid.loan_key, paid.last_needed_on, paid.cash
    having paid.cash >= sum(
        dues.principal_due
        + if(dues.due_on <= paid.last_needed_on, dues.charges_due, 0)
    )
)

select
    loans.loan_key,
    loans.source,
    loans.lender,
    loans.originated_on,
    -- The principal to be repaid.
    greatest(loans.original_principal, loans.principal_due) as principal,
    -- The last day whose payments are known.
    loans.ends_on,
    -- The day on which it closed. NULL for an open loan.
    coalesce(paid.closed_on, settled.closed_on) as closed_on,
    -- `repaid` or `written_off`. NULL for an open loan.
    coalesce(paid.closes_as, if(settled.closed_on is null, null, 'repaid'))
        as closes_as
from loans
left join paid on loans.loan_key = paid.loan_key
left join settled on loans.loan_key = settled.loan_key
