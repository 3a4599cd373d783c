-- Days past due seem to stop at a cap, so that no loan reaches a later class.
-- Map the true days if the tape has the date of the oldest unpaid instalment.
-- If not, and the cap hides defaults, set default_dpd under [policy] below it.
with late as (
    select
        moves.lender,
        moves.period_index,
        moves.counted_dpd as days,
        sum(moves.loans) as loans,
        sum(if(
            moves.dpd_before = moves.counted_dpd
            and moves.class_before is not null,
            moves.loans,
            0
        )) as stuck_loans,
        max(moves.counted_dpd) over (
            partition by moves.lender, moves.period_index
        ) as most_days
    from core.pooled_moves as moves
    anti join core.held_defaults as held
        on
            moves.loan_key = held.loan_key
            and moves.period_index = held.period_index
    cross join core.book as book
    where moves.counted_dpd >= 59 and moves.counted_dpd < book.default_event_dpd
    group by moves.lender, moves.period_index, moves.counted_dpd
),

caps as (
    select
        lender,
        days,
        count(*) as periods,
        max(stuck_loans) as loans
    from late
    where days = most_days and stuck_loans >= 2 and stuck_loans * 3 >= loans
    group by lender, days
    having count(*) >= 2 and sum(stuck_loans) >= 6
)

select
    -- The cap, in days.
    cast(caps.days as varchar) as subject,
    -- The loans that stay at it, and what that does to default.
    concat(
        'in ', caps.periods, ' periods, up to ', caps.loans, ' loans',
        ' of lender ' || nullif(caps.lender, ''), ' stay at exactly ',
        caps.days, ' days past due and none is later. With default_dpd = ',
        policy.default_dpd,
        if(
            caps.days > policy.default_dpd,
            ' they are in default, but in too early a class',
            concat(
                ' they never default; default_dpd = ', caps.days - 1,
                ' would count them'
            )
        )
    ) as evidence,
    -- Never: a loan that pays one instalment a month stays as late as it was.
    false as is_certain
from caps
cross join meta.policy as policy
where
    caps.days <= greatest(policy.default_dpd, policy.lexis_dpd)
    or caps.days
    < (select max(classes.min_dpd) from meta.risk_classes as classes)
