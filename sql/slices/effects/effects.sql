-- Differences in the share of loans ever in default, with Newcombe's 95%
-- interval, widened where vintages differ by more than sampling explains.
-- Grain: segment_by × segment × policy, with no policy on a row that compares a
-- segment with the rest of the book.
with contrasts as (
    select * from slices.segment_contrasts
    union all by name
    select * from slices.policy_contrasts
),

-- Satterthwaite's degrees of freedom, and Wallace's formula for Student's t.
widened as (
    select
        *,
        rate * (1 - rate) / effective_loans
        + reference_rate * (1 - reference_rate) / reference_effective_loans
            as sampling_variance,
        greatest(observed_variance / nullif(sampling_variance, 0), 1)
            as inflation,
        greatest(freedom, 1) / greatest(power(1 - 1 / inflation, 2), 1e-6)
            as df,
        inflation * df
        * (exp(power(1.959964 * (8 * df + 3) / (8 * df + 1), 2) / df) - 1)
            as spread
    from contrasts
),

-- Each side's Wilson interval is its rate + shift ± reach.
wilson as (
    select
        *,
        (0.5 - rate) * spread / (effective_loans + spread) as shift,
        sqrt(spread * (effective_loans * rate * (1 - rate) + spread / 4))
        / (effective_loans + spread) as reach,
        (0.5 - reference_rate) * spread / (reference_effective_loans + spread)
            as reference_shift,
        sqrt(spread * (
            reference_effective_loans * reference_rate * (1 - reference_rate)
            + spread / 4
        )) / (reference_effective_loans + spread) as reference_reach
    from widened
),

wanted as (
    select distinct
        members.slice_id,
        members.segment_by,
        members.segment,
        dates.policy,
        dates.policy_date
    from slices.members as members
    cross join core.policy_dates as dates

    union all by name

    select distinct
        slice_id,
        segment_by,
        segment
    from slices.members
    where segment_by is not null
)

select
    wanted.segment_by,
    wanted.segment,
    wanted.policy,
    wanted.policy_date,
    -- The age of comparison, in months or quarters.
    chosen.age,
    -- Vintages compared: the segment's, or those after the policy date.
    wilson.vintages,
    -- Loans granted in them.
    cast(wilson.loans as bigint) as loans,
    -- Those of `loans` ever in default by the age of comparison.
    cast(wilson.defaults as bigint) as defaults,
    -- defaults ÷ loans, for a policy. A segment's is weighted by vintage.
    wilson.rate,
    -- Vintages compared with: the rest's, or those before the policy date.
    wilson.reference_vintages,
    -- Loans granted in them.
    cast(wilson.reference_loans as bigint) as reference_loans,
    -- Those of reference_loans ever in default by the age of comparison.
    cast(wilson.reference_defaults as bigint) as reference_defaults,
    -- reference_defaults ÷ reference_loans, for a policy. As `rate`.
    wilson.reference_rate,
    -- rate − reference_rate. Above 0 is worse. NULL with too little data.
    -- Cannot be pooled.
    wilson.rate - wilson.reference_rate as gap,
    -- The lower end of the gap's 95% interval. Cannot be pooled.
    gap - sqrt(
        power(wilson.reach - wilson.shift, 2)
        + power(wilson.reference_reach + wilson.reference_shift, 2)
    ) as gap_lower,
    -- The upper end of the gap's 95% interval. Cannot be pooled.
    gap + sqrt(
        power(wilson.reach + wilson.shift, 2)
        + power(wilson.reference_reach - wilson.reference_shift, 2)
    ) as gap_upper,
    -- Whether either side has fewer loans than min_loans.
    coalesce(least(wilson.loans, wilson.reference_loans), 0)
    < settings.min_loans as is_thin,
    -- What a missing gap needs, or what its interval leaves out.
    case
        when gap is null
            then printf(
                'Not enough data: it needs %s, seen from granting to %d months '
                || 'on book.',
                if(
                    wanted.policy is null,
                    'a vintage with loans in and outside the segment',
                    'a vintage on each side of the date'
                ),
                chosen.months_on_book
            )
        when wilson.observed_variance is null
            then 'One vintage a side: the interval covers sampling noise only.'
    end as note,
    book.is_reconstructed
from wanted
left join wilson
    on
        wanted.slice_id = wilson.slice_id
        and wanted.policy is not distinct from wilson.policy
cross join core.effect_age as chosen
cross join meta.monitoring as settings
cross join core.book as book
