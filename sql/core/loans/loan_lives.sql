-- When each loan enters and leaves the marts. Only loans seen at least once are
-- here. core.loans adds their ids and attributes.
-- Grain: loan_key.
with one_by_one as (
    select
        seen.loan_key,
        seen.source,
        seen.period_index,
        seen.status
    from core.latest_snapshots as seen
    inner join core.untidy_loans as untidy on seen.loan_key = untidy.loan_key
    where seen.fault is null
    union all
    select
        loan_key,
        source,
        period_index,
        status
    from core.derived_snapshots
),

spans as (
    select
        sightings.loan_key,
        sightings.source,
        sightings.first_index,
        sightings.last_index,
        sightings.closing_index,
        sightings.last_open_index
    from core.loan_sightings as sightings
    anti join core.untidy_loans as untidy
        on sightings.loan_key = untidy.loan_key
    union all
    select
        loan_key,
        source,
        period_index as first_index,
        period_index as last_index,
        if(status <> 'default', period_index, null) as closing_index,
        if(status <> 'default', null, period_index) as last_open_index
    from one_by_one
),

-- A restructured loan starts as its first loan does, and ends as its last does.
joined as (
    select
        spans.source,
        spans.first_index,
        spans.last_index,
        spans.closing_index,
        spans.last_open_index,
        coalesce(chained.first_key, spans.loan_key) as loan_key,
        chained.loan_id,
        chained.replaced_index is null as is_last
    from spans
    left join core.restructurings as chained
        on spans.loan_key = chained.loan_key
    where coalesce(spans.first_index < chained.replaced_index, true)
),

seen as (
    select
        loan_key,
        min(first_index) as first_index,
        max(if(is_last, last_index, null)) as last_index,
        arg_max(source, if(is_last, last_index, null)) as source,
        min(if(is_last, closing_index, null)) as closing_index,
        max(if(is_last, last_open_index, null)) as last_open_index,
        max(if(is_last, loan_id, null)) as last_id
    from joined
    group by loan_key
),

combinations as (
    select distinct
        combination,
        segment_id
    from core.segment_labels
),

-- Each reported period holds until the next, and the last to the book's end.
reported as (
    select
        periods.*,
        coalesce(periods.next_index - 1, book.last_index) as through_index
    from core.reported_periods as periods
    cross join core.book as book
),

placed as (
    select
        terms.*,
        coalesce(seen.source, outcomes.source) as source,
        outcomes.loan_key is not null as is_rebuilt,
        coalesce(combinations.segment_id, 1) as segment_id,
        cast(
            (year(terms.originated_on) * 12 + month(terms.originated_on) - 1)
            // policy.months_per_period as integer
        ) as vintage_index,
        seen.first_index,
        seen.last_index,
        seen.closing_index,
        seen.last_open_index,
        least(book.last_index, greatest(seen.last_index, cast(
            (year(quarantined.dated_on) * 12 + month(quarantined.dated_on) - 1)
            // policy.months_per_period as integer
        ))) as last_named_index
    from seen
    inner join core.originations as terms on seen.loan_key = terms.loan_key
    left join core.outcomes as outcomes on seen.loan_key = outcomes.loan_key
    left join core.loan_combinations as own on seen.loan_key = own.loan_key
    left join combinations on own.combination = combinations.combination
    left join core.quarantined_loans as quarantined
        on
            seen.source = quarantined.source
            and coalesce(seen.last_id, terms.loan_id) = quarantined.loan_id
    cross join meta.policy as policy
    cross join core.book as book
)

select
    placed.loan_key,
    placed.lender,
    placed.source,
    -- Identifies its values of the segmenting attributes.
    placed.segment_id,
    -- The month of granting, as a count: year × 12 + month − 1.
    cast(
        year(placed.originated_on) * 12 + month(placed.originated_on) - 1
        as integer
    ) as originated_month,
    placed.original_principal,
    -- NULL for a card with no original principal, which has no instalments.
    if(
        placed.is_revolving and placed.original_principal is null,
        null,
        placed.term_months
    ) as term_months,
    placed.interest_rate,
    placed.is_revolving,
    placed.is_undated,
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
    -- The period in which it leaves the book, closed or vanished. NULL if it
    -- is still there.
    case
        when placed.closing_index is not null then placed.closing_index
        when not placed.is_rebuilt and policy.vanished <> 'carry'
            then reported.next_index
    end as ending_index,
    -- Whether it was reported open after it had closed.
    coalesce(placed.last_open_index > placed.closing_index, false)
        as is_reopened,
    -- Whether it was granted before its lender's data starts, so that loans
    -- granted with it and closed by then were never seen.
    placed.vintage_index < reported.start_index as is_survivor
from placed
inner join reported
    on
        placed.source = reported.source
        and placed.lender = reported.lender
        and placed.last_named_index >= reported.period_index
        and placed.last_named_index <= reported.through_index
cross join meta.policy as policy
where
    policy.old_vintages = 'flag'
    or placed.vintage_index >= reported.start_index
