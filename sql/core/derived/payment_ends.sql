-- The last day for which each lender's payments are known. It is the
-- extract_date of the payments or of the schedule, or else the end of the month
-- of the source's latest payment. A lender with no payments is here only if its
-- schedule, or an empty source of payments, has an extract_date.
-- Grain: lender.
with stated as (
    select
        source,
        kind,
        arg_max(extract_date, load_id) as extract_date,
        count(first_month) = 0 as is_empty
    from core.loan_loads
    where kind in ('payments', 'schedule') and extract_date is not null
    group by source, kind
),

scheduled as (
    select
        schedules.lender,
        max(stated.extract_date) as extract_date
    from core.schedules as schedules
    left join stated on schedules.source = stated.source
    group by schedules.lender
),

unpaid as (
    select max(extract_date) as extract_date
    from stated
    where kind = 'payments' and is_empty
),

paid as (
    select
        source,
        lender,
        max(max(paid_on)) over (partition by source) as last_paid_on
    from core.payments
    group by source, lender
),

ends as (
    select
        scheduled.lender,
        paid.last_paid_on,
        coalesce(
            stated.extract_date,
            scheduled.extract_date,
            if(paid.source is null, unpaid.extract_date, null)
        ) as extract_date
    from scheduled
    left join paid on scheduled.lender = paid.lender
    left join stated on paid.source = stated.source
    cross join unpaid
)

select
    lender,
    -- The last day whose payments are known.
    max(coalesce(extract_date, last_day(last_paid_on))) as ends_on,
    -- Whether a source has no extract_date.
    bool_or(extract_date is null) as is_assumed
from ends
where coalesce(extract_date, last_paid_on) is not null
group by lender
