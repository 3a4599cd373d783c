-- The pooled curve of loans ever in default, by the chain ladder: each step
-- compares the same vintages at two ages, so the curve does not move when a
-- good or bad vintage drops out. It ends at the last age whose vintages hold
-- min_loans defaults.
-- Grain: age.
-- split: by segment
with cells as (
    select
        *,
        lag(ever_default_loans, 1, 0) over life as defaults_before,
        lead(age) over life is null as is_latest
    from slices.totals
    where not is_survivors_only
    window life as (partition by slice_id, vintage order by age)
),

ages as (
    select
        slice_id,
        segment_by,
        segment,
        age,
        is_reconstructed,
        count(*) as vintages,
        sum(originated_loans) as loans,
        sum(ever_default_loans) as defaults,
        sum(defaults_before) as defaults_before,
        sum(if(is_latest, originated_loans, 0)) as leaving_loans,
        sum(if(is_latest, ever_default_loans, 0)) as leaving_defaults
    from cells
    group by slice_id, segment_by, segment, age, is_reconstructed
),

bounded as (
    select
        ages.*,
        max(if(ages.defaults >= settings.min_loans, ages.age, null))
            over (partition by ages.slice_id) as last_age
    from ages
    cross join meta.monitoring as settings
    qualify ages.age <= last_age
),

chained as (
    select
        *,
        coalesce(product(defaults_before / nullif(defaults, 0)) over later, 1)
            as height
    from bounded
    window later as (
        partition by slice_id order by age
        rows between 1 following and unbounded following
    )
)

select
    segment_by,
    segment,
    age,
    -- Vintages that have reached this age, except those of which only survivors
    -- were seen.
    vintages,
    -- Loans granted in them.
    cast(loans as bigint) as originated_loans,
    -- Those ever in default or with a loss by this age.
    cast(defaults as bigint) as ever_default_loans,
    -- The curve's height as a share of that at its last age: a product of the
    -- steps between. Cannot be pooled.
    height as share_of_last,
    -- The share of loans ever in default, at the level at which the curve
    -- accounts for the defaults that all vintages have had so far. Cannot be
    -- pooled. For a plain rate, divide ever_default_loans by originated_loans.
    height * sum(if(age = last_age, defaults, leaving_defaults)) over curve
    / sum(height * if(age = last_age, loans, leaving_loans)) over curve
        as curve_share,
    is_reconstructed
from chained
window curve as (partition by slice_id)
