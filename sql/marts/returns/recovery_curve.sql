-- How much of the principal lost has come back, by the months since default.
-- Each step rests on the defaults old enough to have reached it. Recoveries
-- with no date, such as those of an `outcomes` source, are left out.
-- Grain: months_since_default.
-- split: by segment
with defaults as (
    select
        members.slice_id,
        members.segment_by,
        members.segment,
        recoveries.*
    from core.recovery_cube as recoveries
    inner join slices.members as members
        on recoveries.segment_id = members.segment_id
    where recoveries.is_dated
),

cohorts as (
    select
        defaults.slice_id,
        defaults.segment_by,
        defaults.segment,
        sum(defaults.loans) as loans,
        sum(defaults.lost_amount) as lost_amount,
        unnest(generate_series(0, book.last_index - defaults.default_index))
            as periods
    from defaults
    cross join core.book as book
    group by
        defaults.slice_id, defaults.segment_by, defaults.segment,
        defaults.default_index, book.last_index
),

reached as (
    select
        slice_id,
        segment_by,
        segment,
        periods,
        sum(loans) as loans,
        sum(lost_amount) as lost_amount
    from cohorts
    group by slice_id, segment_by, segment, periods
),

recovered as (
    select
        slice_id,
        period_index - default_index as periods,
        sum(recovered_amount) as recovered_amount
    from defaults
    group by slice_id, period_index - default_index
),

steps as (
    select
        reached.*,
        coalesce(recovered.recovered_amount, 0) as recovered_amount
    from reached
    left join recovered
        on
            reached.slice_id = recovered.slice_id
            and reached.periods = recovered.periods
)

select
    steps.segment_by,
    steps.segment,
    -- Months since the default that ended in the loan's first loss began.
    cast(steps.periods * policy.months_per_period as integer)
        as months_since_default,
    -- Loans with a loss that defaulted at least so long ago.
    cast(steps.loans as bigint) as lost_loans,
    -- The principal that they have lost.
    steps.lost_amount,
    -- What they recovered in that period since default.
    steps.recovered_amount,
    -- recovered_amount ÷ lost_amount.
    steps.recovered_amount / nullif(steps.lost_amount, 0) as recovery_rate,
    -- The sum of recovery_rate so far: the share of a loss that has come back.
    -- Cannot be pooled: pool each recovery_rate, and add those up.
    sum(steps.recovered_amount / nullif(steps.lost_amount, 0))
        over (partition by steps.slice_id order by steps.periods)
        as recovered_share,
    -- Whether lost_loans is below [monitoring] min_loans.
    steps.loans < monitoring.min_loans as is_thin
from steps
cross join meta.policy as policy
cross join meta.monitoring as monitoring
