-- Each cell beside the vintages before it at the same age, all of which were
-- known by its date. Cells with fewer than min_loans loans are left out. A
-- rate's `angle` is 2·asin(√rate), whose sampling variance is 1 ÷ loans at any
-- rate. A `scatter` is the further variance from vintage to vintage.
-- Grain: slice_id × vintage × age, for the ages that are watched.
-- kind: view
with cells as (
    select
        cells.*,
        settings.baseline_vintages as depth,
        cells.late_loans / cells.originated_loans as late_share,
        2 * asin(sqrt(cells.late_loans / cells.originated_loans)) as angle
    from slices.warning_cells as cells
    inner join meta.monitoring as settings
        on cells.originated_loans >= settings.min_loans
),

steps as (
    select
        *,
        coalesce(late_share > lag(late_share) over peers, false) as is_rise,
        power(angle - lag(angle) over peers, 2) - 1 / originated_loans
        - 1 / lag(originated_loans) over peers as step_excess,
        -- A bad vintage in the baseline would hide the next one. So one that is
        -- 3 robust standard deviations above its own past stays out of it.
        count(*) over past < 6
        or angle <= median(angle) over past + 3 * greatest(
            1.4826 * mad(angle) over past, sqrt(1 / originated_loans)
        ) as is_usual
    from cells
    window
        peers as (partition by slice_id, age order by vintage),
        past as (
            partition by slice_id, age order by vintage
            rows between 2 * depth preceding and 1 preceding -- noqa: PRS
        )
),

numbered as (
    select
        *,
        count_if(not is_rise) over peers as run_number,
        cast(count_if(is_usual) over peers - if(is_usual, 1, 0) as integer)
            as usual_before,
        if(is_usual, originated_loans, null) as usual_loans,
        if(is_usual, late_loans, null) as usual_late,
        avg(step_excess) over recent / 2 as step_scatter
    from steps
    window
        peers as (partition by slice_id, age order by vintage),
        recent as (
            partition by slice_id, age order by vintage
            rows between depth - 1 preceding and current row -- noqa: PRS
        )
),

pooled as (
    select
        *,
        count(usual_loans) over earlier as earlier_vintages,
        sum(usual_loans) over earlier as earlier_loans,
        sum(usual_late) over earlier as earlier_late,
        sum(usual_late * late_share) over earlier as earlier_squares,
        sum(power(usual_loans, 2)) over earlier as earlier_sizes,
        earlier_late / earlier_loans as earlier_share
    from numbered
    window earlier as (
        partition by slice_id, age order by usual_before
        range between depth preceding and 1 preceding
    )
)

select
    slice_id,
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    originated_loans,
    late_loans,
    late_dpd,
    looks,
    is_reconstructed,
    -- late_loans ÷ originated_loans.
    late_share,
    -- The vintages in the baseline.
    earlier_vintages,
    -- Loans granted in them.
    earlier_loans,
    -- Those that had been late.
    earlier_late,
    -- Their pooled late share.
    earlier_share,
    -- By how much their Pearson chi-square exceeds chance, as a variance.
    greatest(
        (
            (earlier_squares - earlier_late * earlier_share)
            / nullif(earlier_share * (1 - earlier_share), 0)
            - (earlier_vintages - 1)
        ) / nullif(earlier_loans - earlier_sizes / earlier_loans, 0),
        0
    ) as scatter,
    -- The part of `scatter` that remains in their pooled share.
    earlier_sizes / power(earlier_loans, 2) as concentration,
    -- Scatter judged from one vintage to the next, which a trend hardly raises.
    greatest(step_scatter, 0) as step_scatter,
    -- Vintages in the rising run that ends here, both ends included.
    row_number() over run as run_vintages,
    -- The late share of the run's first vintage.
    first_value(late_share) over run as run_share,
    -- That vintage's loans.
    first_value(originated_loans) over run as run_loans,
    -- Those that had been late.
    first_value(late_loans) over run as run_late
from pooled
window run as (partition by slice_id, age, run_number order by vintage)
