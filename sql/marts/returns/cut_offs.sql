-- What would have been kept had lending stopped at each step of a grade or a
-- score, from the safest step on. It is the record to date: open loans have
-- more to earn and to lose. Loans with no value are always kept.
-- Grain: segment_by × segment.
with latest as (
    select
        totals.slice_id,
        totals.segment_by,
        totals.segment,
        sum(totals.originated_loans) as loans,
        if(
            count(totals.originated_amount) = count(*),
            sum(totals.originated_amount),
            null
        ) as originated,
        sum(totals.outstanding_amount) as outstanding,
        sum(totals.ever_default_loans) as defaults,
        sum(totals.lost_amount) as lost
    from slices.totals as totals
    where
        totals.segment_by is not null
        and totals.as_of
        = (select max(dates.as_of) from core.periods as dates)
    group by totals.slice_id, totals.segment_by, totals.segment
),

earned as (
    select
        slice_id,
        sum(recovered_amount) as recovered,
        if(bool_and(has_interest), sum(interest_amount + fee_amount), null)
            as income,
        if(bool_and(has_interest), sum(net_income), null) as net_income
    from slices.earnings
    group by slice_id
),

labelled as (
    select
        latest.*,
        latest.lost - coalesce(earned.recovered, 0) as net_lost,
        earned.income,
        earned.net_income,
        latest.segment = '(missing)' as is_missing,
        row_number() over (
            partition by latest.segment_by
            order by try_cast(latest.segment as double), latest.segment
        ) as place,
        bool_and(
            latest.segment = '(missing)'
            or try_cast(latest.segment as double) is not null
        ) over (partition by latest.segment_by)
        or latest.segment_by in (
            select bands.attribute from meta.bands as bands
        )
        or latest.segment_by = monitoring.grade
        or list_contains(settings.cut_offs, latest.segment_by)
        or regexp_matches(latest.segment_by, 'grade|rating|score|tier')
            as is_ordered
    from latest
    left join earned on latest.slice_id = earned.slice_id
    cross join meta.monitoring as monitoring
    cross join meta.returns as settings
),

-- A high score is safe and a late letter is not, so the defaults say which end.
directions as (
    select
        segment_by,
        if(
            sum(place * defaults) * sum(loans)
            >= sum(place * loans) * sum(defaults),
            1,
            -1
        ) as direction
    from labelled
    where is_ordered and not is_missing
    group by segment_by
),

steps as (
    select
        labelled.*,
        row_number() over (
            partition by labelled.segment_by
            order by
                labelled.is_missing desc,
                labelled.place * directions.direction asc
        ) as step,
        count(labelled.originated) over (partition by labelled.segment_by)
        = count(*) over (partition by labelled.segment_by) as is_sized,
        count(labelled.net_income) over (partition by labelled.segment_by)
        = count(*) over (partition by labelled.segment_by) as has_income
    from labelled
    inner join directions on labelled.segment_by = directions.segment_by
)

select
    segment_by,
    segment,
    -- Its place from the safest, 1.
    cast(step as integer) as step,
    -- Loans granted in this step alone.
    cast(loans as bigint) as originated_loans,
    -- Their principal at granting.
    originated as originated_amount,
    -- What they still owe.
    outstanding as outstanding_amount,
    -- What they have lost, before recoveries.
    lost as lost_amount,
    -- The same, after any recoveries.
    net_lost as net_lost_amount,
    -- Their interest and fees. NULL if interest is not known.
    income as income_amount,
    -- Their income, less the net loss and the costs under [returns].
    net_income as net_income_amount,
    -- Loans in this step and the safer ones.
    cast(sum(loans) over kept as bigint) as kept_loans,
    -- Their principal at granting.
    if(is_sized, sum(originated) over kept, null) as kept_amount,
    -- Principal at granting of all steps. It repeats for each.
    if(is_sized, sum(originated) over whole, null) as total_amount,
    -- The share of lending kept: kept_amount ÷ total_amount.
    if(is_sized, sum(originated) over kept, null)
    / nullif(sum(originated) over whole, 0) as kept_share,
    -- Their net loss.
    sum(net_lost) over kept as kept_net_lost_amount,
    -- What they earned, less their net loss and costs.
    if(has_income, sum(net_income) over kept, null) as kept_net_income_amount,
    -- The gross loss of the riskier steps, which stopping here would avoid.
    sum(lost) over whole - sum(lost) over kept as avoided_lost_amount,
    -- Their net income, which would go too. It is negative if they lose money.
    if(has_income, sum(net_income) over whole - sum(net_income) over kept, null)
        as forgone_net_income_amount
from steps
window
    whole as (partition by segment_by),
    kept as (partition by segment_by order by step)
