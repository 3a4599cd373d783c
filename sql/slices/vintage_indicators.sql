-- Early and lifetime signs of trouble in each vintage as it ages.
-- Grain: slice × vintage × period.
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
),

so_far as (
    select
        totals.*,
        sum(coalesce(firsts.judged_loans, 0)) over life as judged_loans,
        sum(coalesce(firsts.fpd_loans, 0)) over life as fpd_loans,
        sum(coalesce(firsts.loans_30, 0)) over life as loans_30,
        sum(coalesce(firsts.loans_60, 0)) over life as loans_60,
        sum(coalesce(firsts.loans_90, 0)) over life as loans_90,
        sum(coalesce(firsts.amount_30, 0)) over life as amount_30,
        sum(coalesce(firsts.amount_60, 0)) over life as amount_60,
        sum(coalesce(firsts.amount_90, 0)) over life as amount_90
    from slices.totals as totals
    inner join core.periods as periods on totals.as_of = periods.as_of
    left join firsts
        on
            totals.slice_id = firsts.slice_id
            and periods.period_index = firsts.period_index
            and periods.period_index - totals.age = firsts.vintage_index
    window life as (
        partition by totals.slice_id, totals.vintage
        order by totals.as_of rows unbounded preceding
    )
),

known as (
    select
        *,
        -- If age 2 was missed, the few loans closed by then are no sample.
        age >= 2 and 2 * judged_loans > originated_loans as has_fpd,
        if(has_balances, nullif(originated_amount, 0), null) as granted
    from so_far
)

select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    originated_loans,
    originated_amount,
    -- Loans reported at age 2, or closed by then. NULL before age 2, in a
    -- quarterly book, and unless they are over half of the vintage.
    cast(if(has_fpd, judged_loans, null) as bigint) as fpd_base_loans,
    -- Those that had by then been over 30 days late, in default or at a loss.
    cast(if(has_fpd, fpd_loans, null) as bigint) as fpd_loans,
    -- First-payment default: fpd_loans ÷ fpd_base_loans. Later ages repeat it.
    if(has_fpd, fpd_loans / judged_loans, null) as fpd_rate,
    -- Loans ever over 30 days late, marked as in default, or with a loss.
    cast(loans_30 as bigint) as ever_30_loans,
    -- Their principal at the first such time. NULL without balances.
    if(has_balances, amount_30, null) as ever_30_amount,
    -- ever_30_loans ÷ originated_loans.
    loans_30 / originated_loans as ever_30_loan_share,
    -- ever_30_amount ÷ originated_amount.
    amount_30 / granted as ever_30_amount_share,
    -- Loans ever over 60 days late, marked as in default, or with a loss.
    cast(loans_60 as bigint) as ever_60_loans,
    -- Their principal at the first such time. NULL without balances.
    if(has_balances, amount_60, null) as ever_60_amount,
    -- ever_60_loans ÷ originated_loans.
    loans_60 / originated_loans as ever_60_loan_share,
    -- ever_60_amount ÷ originated_amount.
    amount_60 / granted as ever_60_amount_share,
    -- Loans ever over 90 days late, marked as in default, or with a loss.
    cast(loans_90 as bigint) as ever_90_loans,
    -- Their principal at the first such time. NULL without balances.
    if(has_balances, amount_90, null) as ever_90_amount,
    -- ever_90_loans ÷ originated_loans.
    loans_90 / originated_loans as ever_90_loan_share,
    -- ever_90_amount ÷ originated_amount.
    amount_90 / granted as ever_90_amount_share,
    lost_amount,
    -- Cumulative net loss: lost_amount ÷ originated_amount.
    lost_amount / granted as net_loss_share,
    is_survivors_only,
    is_reported,
    is_reconstructed
from known
