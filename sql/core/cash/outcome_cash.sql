-- The cash of loans rebuilt from outcomes, which give totals and no dates.
-- Interest and fees are spread over the months to the last payment, in step
-- with an annuity's balance. Recoveries fall in the month of the extract, the
-- only date by which they are known to have come.
-- No key: a quarter has a row for each of its months.
-- kind: view
with loans as (
    select
        outcomes.*,
        nullif(terms.term_months, 0) as term_months,
        1 + coalesce(terms.interest_rate, 0) / 12 as growth,
        greatest(outcomes.paid_month - outcomes.originated_month, 0) as payments
    from core.outcomes as outcomes
    inner join core.originations as terms on outcomes.loan_key = terms.loan_key
    where outcomes.interest_paid <> 0 or outcomes.fees_paid <> 0
),

months as (
    select
        *,
        unnest(generate_series(least(payments, 1), payments)) as payment
    from loans
),

weighted as (
    select
        *,
        greatest(case
            when term_months is null then 1
            when growth = 1 then 1 - (payment - 1) / term_months
            else 1 - power(growth, payment - 1 - term_months)
        end, 1e-9) as weight
    from months
),

shares as (
    select
        *,
        sum(weight) over (partition by loan_key order by payment)
        / sum(weight) over (partition by loan_key) as share
    from weighted
),

-- Rounding the totals to date keeps their sum exact.
to_date as (
    select
        loan_key,
        load_id,
        line,
        originated_month + payment as month_index,
        extract_month,
        if(payment = payments, coalesce(interest_paid, 0), cast(
            round(coalesce(interest_paid, 0) * share, 2) as decimal(18, 4)
        )) as interest,
        if(payment = payments, coalesce(fees_paid, 0), cast(
            round(coalesce(fees_paid, 0) * share, 2) as decimal(18, 4)
        )) as fees
    from shares
),

flows as (
    select
        loan_key,
        load_id,
        line,
        month_index,
        0 as recovered_amount,
        interest - coalesce(lag(interest) over life, 0) as interest_amount,
        fees - coalesce(lag(fees) over life, 0) as fee_amount
    from to_date
    where month_index <= extract_month
    window life as (partition by loan_key order by month_index)

    union all

    select
        loan_key,
        load_id,
        line,
        extract_month as month_index,
        recovered as recovered_amount,
        0 as interest_amount,
        0 as fee_amount
    from core.outcomes
    where recovered <> 0 and known_month = extract_month
)

select
    flows.loan_key,
    flows.load_id,
    flows.line,
    -- The period as a count.
    cast(flows.month_index // policy.months_per_period as integer)
        as period_index,
    -- What was recovered of its loss.
    flows.recovered_amount,
    -- Interest received in the month.
    flows.interest_amount,
    -- Fees received in the month.
    flows.fee_amount
from flows
cross join meta.policy as policy
