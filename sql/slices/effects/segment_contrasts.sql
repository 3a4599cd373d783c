-- Each segment beside the rest of its own vintages, so that being granted in
-- bad times is not held against it. The weights are Mantel and Haenszel's.
-- Grain: slice_id, for segments that have something to be compared with.
-- kind: view
with pairs as (
    select
        own.slice_id,
        own.loans,
        own.defaults,
        own.defaults / own.loans as rate,
        book.loans - own.loans as rest_loans,
        book.defaults - own.defaults as rest_defaults,
        rest_defaults / rest_loans as rest_rate,
        own.loans * rest_loans / book.loans as raw_weight
    from slices.effect_cells as own
    inner join slices.effect_cells as book
        on
            own.vintage = book.vintage
            and book.segment_by is null
            and own.loans < book.loans
),

weighed as (
    select
        *,
        raw_weight / sum(raw_weight) over vintages as weight,
        sum(raw_weight * (rate - rest_rate)) over vintages
        / sum(raw_weight) over vintages as mean_excess
    from pairs
    window vintages as (partition by slice_id)
)

select
    slice_id,
    -- Vintages that have both the segment and other loans.
    count(*) as vintages,
    -- The segment's loans in them.
    sum(loans) as loans,
    -- Those ever in default.
    sum(defaults) as defaults,
    -- Their weighted share ever in default.
    least(sum(weight * rate), 1) as rate,
    -- The size of an unweighted sample that would be as precise.
    1 / sum(power(weight, 2) / loans) as effective_loans,
    -- The same vintages.
    count(*) as reference_vintages,
    -- The other loans in them.
    sum(rest_loans) as reference_loans,
    -- Those ever in default.
    sum(rest_defaults) as reference_defaults,
    -- Their weighted share ever in default.
    least(sum(weight * rest_rate), 1) as reference_rate,
    -- As effective_loans, for the other loans.
    1 / sum(power(weight, 2) / rest_loans) as reference_effective_loans,
    -- The variance of the difference in rates, judged by how it changes from
    -- vintage to vintage.
    sum(power(weight * (rate - rest_rate - mean_excess), 2))
    / nullif(1 - sum(power(weight, 2)), 0) as observed_variance,
    -- The degrees of freedom of observed_variance.
    count(*) - 1 as freedom
from weighed
group by slice_id
