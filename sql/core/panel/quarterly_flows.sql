-- Each quarter's flow into default, as sums that add up across lenders and
-- segments. A loan takes part if it was seen performing at the end of the
-- quarter before, and was seen again at this one's end or closed in between.
-- Without balances, every loan counts as 1.
-- Grain: lender × segment_id × quarter_index, for quarters whose end the lender
-- has reported.
with calendar as (
    select
        policy.default_dpd,
        book.has_balances,
        3 // policy.months_per_period as steps
    from meta.policy as policy
    cross join core.book as book
),

-- core.flow_cube gives the balances, but cannot tell whether two defaults in a
-- quarter are the same loan's. So the few loans that default or stop being
-- reported are followed one by one.
events as (
    select
        months.loan_key,
        months.lender,
        months.segment_id,
        months.period_index // calendar.steps as quarter_index,
        false as is_unseen
    from core.pooled_moves as months
    cross join calendar
    where
        (months.counted_dpd > calendar.default_dpd or months.has_new_loss)
        and months.dpd_before <= calendar.default_dpd

    union all

    select
        months.loan_key,
        months.lender,
        months.segment_id,
        (months.period_index + 1) // calendar.steps as quarter_index,
        true as is_unseen
    from core.pooled_moves as months
    cross join calendar
    where
        months.is_open
        and months.loan_key is not null
        and coalesce(
            months.next_index // calendar.steps
            > (months.period_index + 1) // calendar.steps,
            true
        )
),

followed as (
    select
        events.loan_key,
        events.lender,
        events.segment_id,
        events.quarter_index,
        events.quarter_index * calendar.steps - 1 as opening_index,
        bool_or(events.is_unseen) as is_unseen
    from events
    cross join calendar
    group by
        events.loan_key, events.lender, events.segment_id, events.quarter_index,
        calendar.steps
),

-- A loan with no row of its own in core.pooled_moves at the quarter's opening
-- was performing then, and its snapshot has a balance.
opened as (
    select
        followed.*,
        if(
            calendar.has_balances, coalesce(known.principal, seen.principal), 1
        ) as amount
    from core.observations as seen
    inner join followed
        on
            seen.loan_key = followed.loan_key
            and seen.period_index = followed.opening_index
    left join core.pooled_moves as known
        on
            followed.loan_key = known.loan_key
            and followed.opening_index = known.period_index
    cross join calendar
    where coalesce(known.counted_dpd <= calendar.default_dpd, true)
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
        lender,
        segment_id,
        quarter_index,
        if(is_unseen, 0, amount) as new_defaults,
        if(is_unseen, -amount, 0) as performing_before,
        0 as loans
    from opened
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
