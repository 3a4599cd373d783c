-- Each loan's state, from its schedule and payments. Cash goes to the oldest
-- instalment first, and within one to fees and interest before principal.
-- Grain: loan_key × period_index, up to the loan's closing or the end of the
-- payments.
with spans as (
    select
        loans.*,
        policy.months_per_period,
        coalesce(loans.closed_on, loans.ends_on) as last_on,
        (year(loans.originated_on) * 12 + month(loans.originated_on) - 1)
        // policy.months_per_period as first_index
    from core.scheduled_loans as loans
    cross join meta.policy as policy
),

periods as (
    select
        loan_key,
        unnest(generate_series(first_index, greatest(
            first_index,
            (year(last_on) * 12 + month(last_on) - 1) // months_per_period
        ))) as period_index
    from spans
),

dated as (
    select
        loan_key,
        due_on as dated_on,
        principal_due + charges_due as due,
        charges_due as charges,
        fees_due as fees,
        0 as cash
    from core.instalments
    union all
    select
        loan_key,
        paid_on as dated_on,
        0 as due,
        0 as charges,
        0 as fees,
        amount as cash
    from core.payments
),

flows as (
    select
        dated.loan_key,
        greatest(
            spans.first_index,
            (year(dated.dated_on) * 12 + month(dated.dated_on) - 1)
            // spans.months_per_period
        ) as period_index,
        dated.due,
        dated.charges,
        dated.fees,
        dated.cash
    from dated
    inner join spans on dated.loan_key = spans.loan_key
    where dated.dated_on <= spans.last_on
    union all
    select
        loan_key,
        period_index,
        0 as due,
        0 as charges,
        0 as fees,
        0 as cash
    from periods
),

-- Each instalment starts being paid at some total of cash received. Sorting
-- those totals together with each period's cash to date shows which instalment
-- was being paid in that period.
points as (
    select
        loan_key,
        period_index,
        greatest(sum(sum(cash)) over life, 0) as cash,
        sum(sum(due)) over life as due,
        sum(sum(charges)) over life as charges,
        sum(sum(fees)) over life as fees,
        null as due_on,
        null as fees_from,
        null as fees_after,
        null as principal_from,
        null as principal_before,
        null as principal_after
    from flows
    group by loan_key, period_index
    window life as (partition by loan_key order by period_index)

    union all

    select
        loan_key,
        null as period_index,
        sum(principal_due + charges_due) over dues - principal_due - charges_due
            as cash,
        null as due,
        null as charges,
        null as fees,
        due_on,
        sum(principal_due + charges_due - fees_due) over dues
        - (principal_due + charges_due - fees_due) as fees_from,
        sum(fees_due) over dues as fees_after,
        sum(principal_due + charges_due) over dues - principal_due
            as principal_from,
        sum(principal_due) over dues - principal_due as principal_before,
        sum(principal_due) over dues as principal_after
    from core.instalments
    where principal_due + charges_due > 0
    window dues as (partition by loan_key order by due_on)
),

-- These columns only rise as cash does, so a running maximum gives the values
-- of the instalment being paid.
placed as (
    select
        loan_key,
        period_index,
        cash,
        charges,
        greatest(due - cash, 0) as arrears,
        least(cash - max(fees_from) over line, max(fees_after) over line, fees)
            as fees_covered,
        max(due_on) over line as unpaid_since,
        least(
            max(principal_before) over line
            + greatest(cash - max(principal_from) over line, 0),
            max(principal_after) over line
        ) as principal_paid
    from points
    window line as (
        partition by loan_key order by cash asc, period_index asc nulls first
        rows between unbounded preceding and current row
    )
),

states as (
    select
        placed.*,
        spans.source,
        spans.closes_as,
        spans.last_on,
        spans.principal as lent,
        spans.principal - coalesce(placed.principal_paid, 0) as principal,
        (placed.period_index + 1) * spans.months_per_period - 1 as last_month
    from placed
    inner join spans on placed.loan_key = spans.loan_key
    where placed.period_index is not null
),

ends as (
    select
        *,
        least(
            last_day(make_date(last_month // 12, last_month % 12 + 1, 1)),
            last_on
        ) as as_of,
        case
            when last_month >= year(last_on) * 12 + month(last_on) - 1
                then closes_as
        end as closing
    from states
),

-- Cash paid ahead is income only once its charges fall due.
earned as (
    select
        *,
        greatest(if(
            closing = 'repaid',
            cash - lent,
            least(cash - lent + principal, charges)
        ), 0) as income
    from ends
)

select
    loan_key,
    -- The period as a count: (year × 12 + month − 1) ÷ months per period.
    cast(period_index as integer) as period_index,
    source,
    -- `open`, or how the loan closed.
    coalesce(closing, 'open') as status,
    -- Days since the oldest instalment not fully paid fell due.
    cast(case
        when arrears = 0 or closing = 'repaid' then 0
        else date_diff('day', unpaid_since, as_of)
    end as integer) as days_past_due,
    cast(if(closing = 'repaid', 0, principal) as decimal(18, 4)) as principal,
    -- What is due and unpaid.
    cast(if(closing = 'repaid', 0, arrears) as decimal(18, 4)) as arrears,
    -- The principal unpaid at a write-off.
    cast(if(closing = 'written_off', principal, null) as decimal(18, 4))
        as lost_principal,
    -- Interest received to date.
    cast(income - least(income, fees_covered) as decimal(18, 4))
        as interest_paid,
    -- Fees received to date.
    cast(least(income, fees_covered) as decimal(18, 4)) as fees_paid
from earned
