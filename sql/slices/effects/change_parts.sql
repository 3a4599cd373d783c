-- Each segment's part in the change between any two cohorts, after Kitagawa.
-- Mix and quality cover the segments that both have. A segment that only one
-- has cannot be compared, so it goes under `unmatched`. Filter this view before
-- reading it: it holds every pair of cohorts.
-- Grain: from_cohort × to_cohort × segment_by × segment.
-- kind: view
with cohorts as (
    select distinct
        span,
        place,
        cohort
    from slices.cohorts
),

pairs as (
    select
        earlier.cohort as from_cohort,
        later.cohort as to_cohort,
        if(
            earlier.span = later.span and earlier.place + 1 = later.place,
            later.span,
            null
        ) as span,
        unnest([earlier.cohort, later.cohort]) as cohort,
        unnest([false, true]) as is_later
    from cohorts as earlier
    cross join cohorts as later
),

cells as (
    select
        pairs.span,
        pairs.from_cohort,
        pairs.to_cohort,
        seen.segment_by,
        seen.segment,
        sum(if(pairs.is_later, 0, seen.loans)) as from_loans,
        sum(if(pairs.is_later, 0, seen.defaults)) as from_defaults,
        sum(if(pairs.is_later, seen.loans, 0)) as to_loans,
        sum(if(pairs.is_later, seen.defaults, 0)) as to_defaults,
        count(*) = 2 as is_shared
    from pairs
    inner join slices.cohorts as seen on pairs.cohort = seen.cohort
    group by
        pairs.span, pairs.from_cohort, pairs.to_cohort, seen.segment_by,
        seen.segment
),

weighed as (
    select
        *,
        from_defaults / nullif(from_loans, 0) as from_rate,
        to_defaults / nullif(to_loans, 0) as to_rate,
        sum(from_loans) over pair as from_total,
        sum(to_loans) over pair as to_total,
        sum(if(is_shared, from_loans, null)) over pair as from_shared,
        sum(if(is_shared, to_loans, null)) over pair as to_shared,
        coalesce(
            sum(if(is_shared, from_defaults, 0)) over pair / from_shared, 0
        ) as from_level,
        coalesce(sum(if(is_shared, to_defaults, 0)) over pair / to_shared, 0)
            as to_level
    from cells
    window pair as (partition by span, from_cohort, to_cohort, segment_by)
)

select
    -- `month`, `quarter` or `year`, for cohorts that follow each other.
    weighed.span,
    -- The cohort that the change starts from: 2024-03, 2024Q1 or 2024.
    weighed.from_cohort,
    -- The cohort that it ends at.
    weighed.to_cohort,
    weighed.segment_by,
    weighed.segment,
    -- The age of comparison, in months or quarters.
    chosen.age,
    -- Loans granted in from_cohort.
    cast(weighed.from_loans as bigint) as from_loans,
    -- Loans granted in to_cohort.
    cast(weighed.to_loans as bigint) as to_loans,
    -- Those of from_loans ever in default by the age of comparison.
    cast(weighed.from_defaults as bigint) as from_defaults,
    -- Those of to_loans ever in default by the age of comparison.
    cast(weighed.to_defaults as bigint) as to_defaults,
    -- from_defaults ÷ from_loans.
    weighed.from_rate,
    -- to_defaults ÷ to_loans.
    weighed.to_rate,
    -- The part of the change due to lending more in riskier or safer segments.
    -- It adds up over one attribute's segments. Cannot be pooled otherwise.
    if(
        weighed.is_shared,
        (
            weighed.to_loans / weighed.to_shared
            - weighed.from_loans / weighed.from_shared
        ) * (
            weighed.from_rate + weighed.to_rate
            - weighed.from_level - weighed.to_level
        ) / 2,
        0
    ) as mix,
    -- The part due to the same segments doing worse or better. It adds up over
    -- one attribute's segments. Cannot be pooled otherwise.
    if(
        weighed.is_shared,
        (weighed.to_rate - weighed.from_rate) * (
            weighed.to_loans / weighed.to_shared
            + weighed.from_loans / weighed.from_shared
        ) / 2,
        0
    ) as quality,
    -- The part due to segments that only one of the cohorts has. It adds up
    -- over one attribute's segments. Cannot be pooled otherwise.
    if(
        weighed.is_shared,
        0,
        (weighed.to_defaults - weighed.to_loans * weighed.to_level)
        / weighed.to_total
        - (weighed.from_defaults - weighed.from_loans * weighed.from_level)
        / weighed.from_total
    ) as unmatched,
    -- Whether a rate rests on fewer loans than min_loans.
    least(nullif(weighed.from_loans, 0), nullif(weighed.to_loans, 0))
    < settings.min_loans as is_thin,
    book.is_reconstructed
from weighed
cross join core.effect_age as chosen
cross join meta.monitoring as settings
cross join core.book as book
