-- The loans in the marts: those seen at least once.
-- Grain: loan.
with seen as (
    select
        loan_key,
        min(period_index) as first_index,
        max(period_index) as last_index,
        arg_max(source, period_index) as source,
        min(period_index) filter (
            where status not in ('open', 'default')
        ) as closing_index,
        max(period_index) filter (
            where status in ('open', 'default')
        ) as last_open_index
    from core.observations
    group by loan_key
),

-- A row in quarantine is a gap, and no sign that its loan has gone.
quarantined as (
    select
        loads.source,
        rejected.loan_id,
        max(coalesce(rejected.as_of, loads.last_month)) as dated_on
    from meta.rejected_rows as rejected
    inner join core.live_loads as loads on rejected.load_id = loads.load_id
    where loads.is_latest and rejected.loan_id is not null
    group by loads.source, rejected.loan_id
),

placed as (
    select
        grants.*,
        coalesce(seen.source, outcomes.source) as source,
        outcomes.loan_key is not null as is_rebuilt,
        cast(
            (year(grants.originated_on) * 12 + month(grants.originated_on) - 1)
            // policy.months_per_period as integer
        ) as vintage_index,
        seen.first_index,
        seen.last_index,
        seen.closing_index,
        seen.last_open_index,
        greatest(seen.last_index, cast(
            (year(quarantined.dated_on) * 12 + month(quarantined.dated_on) - 1)
            // policy.months_per_period as integer
        )) as last_named_index
    from seen
    inner join core.grants as grants on seen.loan_key = grants.loan_key
    left join core.outcomes as outcomes on seen.loan_key = outcomes.loan_key
    left join quarantined
        on
            seen.source = quarantined.source
            and grants.loan_id = quarantined.loan_id
    cross join meta.policy as policy
)

select
    placed.loan_key,
    placed.lender,
    placed.loan_id,
    placed.source,
    placed.originated_on,
    placed.original_principal,
    placed.term_months,
    placed.interest_rate,
    placed.predicted_pd,
    placed.attributes,
    -- The period of granting, as a count.
    placed.vintage_index,
    -- Its first period in the marts: its vintage, or the start of its lender's
    -- data. Nothing is known of it before then.
    greatest(placed.vintage_index, reported.start_index) as entry_index,
    -- The first period in which it was seen.
    placed.first_index,
    -- The last period in which it was seen.
    placed.last_index,
    -- The first period in which a status closed it. NULL if none did.
    placed.closing_index,
    -- If its rows stop with no closing status, the next period that its lender
    -- reported.
    case
        when placed.closing_index is null and not placed.is_rebuilt
            then reported.next_index
    end as vanished_index,
    -- Whether it was reported open after it had closed.
    coalesce(placed.last_open_index > placed.closing_index, false)
        as is_reopened,
    -- Whether it was granted before its lender's data starts, so that loans
    -- granted with it and closed by then were never seen.
    placed.vintage_index < reported.start_index as is_survivor
from placed
inner join core.reported_periods as reported
    on
        placed.source = reported.source
        and placed.lender = reported.lender
        and placed.last_named_index >= reported.period_index
        and placed.last_named_index < coalesce(reported.next_index, 2147483647)
cross join meta.policy as policy
where
    policy.old_vintages = 'flag'
    or placed.vintage_index >= reported.start_index
