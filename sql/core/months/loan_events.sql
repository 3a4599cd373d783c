-- The events that core.loan_months is worked out from: each snapshot, late
-- entry and vanishing. A loan is in default at any threshold that its
-- counted_dpd exceeds.
-- Grain: loan_key × period_index, for each period in which the loan was seen,
-- entered unseen or vanished.
-- kind: view
with seen as (
    select
        seen.*,
        if(held.loan_key is null, seen.own_dpd, policy.default_dpd + 1)
            as counted_dpd,
        least(
            coalesce(
                seen.days_past_due,
                if(seen.status = 'default', policy.default_dpd + 1, 0)
            ),
            (select max(classes.min_dpd) from meta.risk_classes as classes)
        ) as band_dpd
    from core.observations as seen
    left join core.held_defaults as held
        on
            seen.loan_key = held.loan_key
            and seen.period_index = held.period_index
    cross join meta.policy as policy
)

select
    loan_key,
    period_index,
    -- False for a row that stands for a late entry or a vanishing.
    true as is_seen,
    -- `repaid`, `written_off`, `sold` or `vanished`. NULL for an open loan.
    nullif(status, 'default') as closed_as,
    days_past_due,
    -- Days past due as the test of default counts them: 0 where arrears are
    -- immaterial or the loan is closed, and core.book.default_event_dpd where
    -- its status is `default`. On probation, or in default through its
    -- borrower, it is default_dpd + 1.
    counted_dpd,
    -- Days past due as core.dpd_bands looks them up.
    band_dpd,
    principal,
    lost_principal,
    sale_proceeds
from seen

union all

select
    loan_key,
    entry_index as period_index,
    false as is_seen,
    null as closed_as,
    0 as days_past_due,
    0 as counted_dpd,
    0 as band_dpd,
    null as principal,
    null as lost_principal,
    null as sale_proceeds
from core.loan_lives
where first_index > entry_index

union all

select
    loan_key,
    vanished_index as period_index,
    false as is_seen,
    'vanished' as closed_as,
    null as days_past_due,
    0 as counted_dpd,
    0 as band_dpd,
    null as principal,
    null as lost_principal,
    null as sale_proceeds
from core.loan_lives
where vanished_index = ending_index
