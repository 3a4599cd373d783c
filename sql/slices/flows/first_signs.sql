-- Running totals of the loans that have missed a first payment, or been over
-- 30, 60 or 90 days late. A row is kept only for an age at which a total can
-- change.
-- Grain: slice_id × vintage × from_age.
with flagged as (
    select
        flows.*,
        -- A first instalment, due at age 1, is over 30 days late at age 2. The
        -- end of a quarter is too coarse to tell it from the second.
        policy.months_per_period = 1 and flows.to_class <> 'not_reported'
        and case
            when flows.to_class in ('repaid', 'lost')
                then flows.period_index - flows.vintage_index <= 2
            else flows.period_index - flows.vintage_index = 2
        end as is_judged
    from core.flow_cube as flows
    cross join meta.policy as policy
),

firsts as (
    select
        members.slice_id,
        flows.vintage_index,
        flows.period_index,
        sum(if(flows.is_judged, flows.loans, 0)) as judged_loans,
        sum(if(flows.is_judged and flows.stage > 0, flows.loans, 0))
            as fpd_loans,
        sum(if(flows.stage_before < 1 and flows.stage >= 1, flows.loans, 0))
            as loans_30,
        sum(if(flows.stage_before < 2 and flows.stage >= 2, flows.loans, 0))
            as loans_60,
        sum(if(flows.stage_before < 3 and flows.stage >= 3, flows.loans, 0))
            as loans_90,
        sum(if(flows.stage_before < 1 and flows.stage >= 1, flows.exposure, 0))
            as amount_30,
        sum(if(flows.stage_before < 2 and flows.stage >= 2, flows.exposure, 0))
            as amount_60,
        sum(if(flows.stage_before < 3 and flows.stage >= 3, flows.exposure, 0))
            as amount_90
    from flagged as flows
    inner join slices.members as members
        on flows.segment_id = members.segment_id
    where flows.is_judged or flows.stage > flows.stage_before
    group by members.slice_id, flows.vintage_index, flows.period_index
)

select
    firsts.slice_id,
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    -- The age from which the sums hold.
    firsts.period_index - firsts.vintage_index as from_age,
    -- The first age at which they no longer do, or that has not been reached.
    lead(firsts.period_index, 1, book.last_index + 1) over life
    - firsts.vintage_index as until_age,
    -- Loans reported at age 2, or closed by then.
    cast(sum(firsts.judged_loans) over life as bigint) as judged_loans,
    -- Those that had by then been over 30 days late, in default or at a loss.
    cast(sum(firsts.fpd_loans) over life as bigint) as fpd_loans,
    -- Loans ever over 30 days late, marked as in default, or with a loss.
    cast(sum(firsts.loans_30) over life as bigint) as loans_30,
    -- Loans ever over 60 days late, marked as in default, or with a loss.
    cast(sum(firsts.loans_60) over life as bigint) as loans_60,
    -- Loans ever over 90 days late, marked as in default, or with a loss.
    cast(sum(firsts.loans_90) over life as bigint) as loans_90,
    -- The principal of loans_30 at the first such time.
    sum(firsts.amount_30) over life as amount_30,
    -- The principal of loans_60 at the first such time.
    sum(firsts.amount_60) over life as amount_60,
    -- The principal of loans_90 at the first such time.
    sum(firsts.amount_90) over life as amount_90
from firsts
inner join core.periods as vintages
    on firsts.vintage_index = vintages.period_index
cross join core.book as book
window life as (
    partition by firsts.slice_id, firsts.vintage_index
    order by firsts.period_index rows unbounded preceding
)
