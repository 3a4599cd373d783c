-- Each quarter's flow into default, as sums that add up across lenders and
-- segments. A loan takes part if it was seen performing at the end of the
-- quarter before, and was seen again at this one's end or closed in between.
-- Without balances, every loan counts as 1.
-- Grain: lender × segment_id × quarter whose end the lender has reported.
with calendar as (
    select
        policy.default_dpd,
        book.has_balances,
        3 // policy.months_per_period as steps
    from meta.policy as policy
    cross join core.book as book
),

-- The cube has the stocks. It cannot tell that two defaults are one loan's, so
-- the few loans that default or drop from sight are followed one by one.
events as (
    select
        months.loan_key,
        months.period_index // calendar.steps as quarter_index,
        false as is_unseen
    from core.loan_months as months
    cross join calendar
    where
        (months.is_default or months.has_new_loss)
        and months.dpd_before <= calendar.default_dpd

    union all

    select
        months.loan_key,
        (months.period_index + 1) // calendar.steps as quarter_index,
        true as is_unseen
    from core.loan_months as months
    cross join calendar
    where
        months.status in ('open', 'default')
        and coalesce(
            months.next_index // calendar.steps
            > (months.period_index + 1) // calendar.steps,
            true
        )
),

followed as (
    select
        events.loan_key,
        events.quarter_index,
        events.quarter_index * calendar.steps - 1 as opening_index,
        bool_or(events.is_unseen) as is_unseen
    from events
    cross join calendar
    group by events.loan_key, events.quarter_index, calendar.steps
),

parts as (
    select
        flows.lender,
        flows.segment_id,
        flows.period_index // calendar.steps as quarter_index,
        0 as new_defaults,
        if(
            flows.period_index % calendar.steps = 0
            and flows.from_class is not null and not flows.was_default,
            if(calendar.has_balances, flows.start_amount, flows.loans),
            0
        ) as performing_before,
        if(
            (flows.period_index + 1) % calendar.steps = 0
            and flows.to_class not in ('repaid', 'lost'),
            if(calendar.has_balances, flows.principal, flows.loans),
            0
        ) as loans
    from core.flow_cube as flows
    cross join calendar

    union all

    select
        loans.lender,
        segments.segment_id,
        followed.quarter_index,
        if(
            followed.is_unseen,
            0,
            if(calendar.has_balances, opening.principal, 1)
        ) as new_defaults,
        if(
            followed.is_unseen,
            -if(calendar.has_balances, opening.principal, 1),
            0
        ) as performing_before,
        0 as loans
    from followed
    inner join core.loan_months as opening
        on
            followed.loan_key = opening.loan_key
            and followed.opening_index = opening.period_index
    inner join core.loans as loans on followed.loan_key = loans.loan_key
    inner join core.loan_segments as segments
        on followed.loan_key = segments.loan_key
    cross join calendar
    where opening.is_seen and not opening.is_default
)

select
    parts.lender,
    parts.segment_id,
    -- The quarter as a count: year × 4 + quarter − 1.
    cast(parts.quarter_index as integer) as quarter_index,
    -- Opening principal of the loans that defaulted or had a loss, once each.
    sum(parts.new_defaults) as new_defaults,
    -- Principal performing at the end of the quarter before.
    sum(parts.performing_before) as performing_before,
    -- The loan book at the end of the quarter.
    sum(parts.loans) as loans
from parts
cross join calendar
where
    exists (
        select 1
        from core.reported_periods as reported
        where
            reported.lender = parts.lender
            and reported.period_index
            = (parts.quarter_index + 1) * calendar.steps - 1
    )
group by parts.lender, parts.segment_id, parts.quarter_index
