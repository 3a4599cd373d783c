-- The age by which most defaults have appeared, or why that is not yet known.
-- Grain: one row.
-- split: by segment
with curves as (
    select
        curve.*,
        curve.age + 12 // policy.months_per_period
        <= max(curve.age) over (partition by curve.segment_by, curve.segment)
            as is_year_back,
        -- The allowance is for rounding in the chain's product.
        curve.share_of_last + 1e-12 >= settings.maturity_share as is_mature
    from slices.maturity_curve as curve
    cross join meta.policy as policy
    cross join meta.monitoring as settings
),

ends as (
    select
        segment_by,
        segment,
        max(age) as last_age,
        arg_max(curve_share, age) as last_share,
        1 - max(share_of_last) filter (where is_year_back) as growth,
        min(age) filter (where is_mature) as mature_age
    from curves
    group by segment_by, segment
),

run_off as (
    select
        slice_id,
        age,
        sum(outstanding_loans) = 0 as is_run_off
    from slices.totals
    where not is_survivors_only
    group by slice_id, age
),

judged as (
    select distinct
        members.segment_by,
        members.segment,
        ends.last_age,
        ends.last_share,
        ends.growth,
        ends.mature_age,
        coalesce(
            run_off.is_run_off
            or ends.growth <= settings.plateau_growth + 1e-12,
            false
        ) as has_plateau
    from slices.members as members
    left join ends
        on
            members.segment_by is not distinct from ends.segment_by
            and members.segment is not distinct from ends.segment
    left join run_off
        on members.slice_id = run_off.slice_id and ends.last_age = run_off.age
    cross join meta.monitoring as settings
)

select
    judged.segment_by,
    judged.segment,
    -- Whether the curve has stopped rising, or its oldest loans are all closed.
    judged.has_plateau,
    -- The first age at which the curve is at maturity_share of its plateau, in
    -- months or quarters. NULL with no plateau.
    if(judged.has_plateau, judged.mature_age, null) as window_age,
    -- The share of loans that ever default: the curve's last curve_share. NULL
    -- with no plateau. Cannot be pooled.
    if(judged.has_plateau, judged.last_share, null) as plateau_share,
    -- The last age whose vintages hold min_loans defaults.
    judged.last_age,
    -- The part of the curve's height that its last 12 months added.
    -- Cannot be pooled.
    judged.growth as last_year_growth,
    -- Why there is no window, and what it needs. NULL if there is one.
    case
        when judged.has_plateau then null
        when judged.last_age is null
            then printf(
                'Not enough data: it needs %d defaults by one age, in vintages '
                || 'seen from granting.',
                settings.min_loans
            )
        when judged.growth is null
            then printf(
                'Not enough data: it needs %d defaults in vintages that are at '
                || 'least 12 months old.',
                settings.min_loans
            )
        else printf(
            'No plateau yet: the last 12 months of the curve added %.1f%% of '
            || 'its height, and a plateau needs %g%% or less.',
            100 * judged.growth, 100 * settings.plateau_growth
        )
    end as note,
    book.is_reconstructed
from judged
cross join meta.monitoring as settings
cross join core.book as book
