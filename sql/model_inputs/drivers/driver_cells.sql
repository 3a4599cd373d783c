-- What drivers.fit reads: each vintage's first defaults, and the ratio that
-- they lead to. A triangle gives the ratio alone.
-- Grain: vintage × period.
-- split: by segment
-- kind: view
with chosen as (
    select if(book.has_balances, names.measure, names.by_count) as measure
    from slices.measure_names as names
    inner join meta.policy as policy on names.measure = policy.lexis_measure
    cross join core.book as book
),

cells as (
    select
        totals.segment_by,
        totals.segment,
        totals.vintage,
        totals.period,
        totals.age,
        totals.is_reported,
        measures.measure,
        measures.numerator,
        measures.denominator,
        regexp_matches(measures.measure, '_loan_[a-z]+$') as is_by_count,
        if(
            is_by_count, totals.ever_default_loans, totals.ever_default_amount
        ) as defaulted,
        if(
            is_by_count,
            totals.outstanding_loans - totals.default_loans,
            totals.outstanding_amount - totals.default_amount
        ) as performing,
        defaulted - lag(defaulted, 1, 0) over (
            partition by totals.slice_id, totals.vintage order by totals.age
        ) as first_defaults
    from slices.measures as measures
    semi join chosen on measures.measure = chosen.measure
    inner join slices.totals as totals
        on
            measures.slice_id = totals.slice_id
            and measures.vintage = totals.vintage
            and measures.age = totals.age
)

select -- noqa: AM07
    cells.segment_by,
    cells.segment,
    cells.vintage,
    cells.period,
    cells.age,
    -- Loans that had never defaulted, and were observed through the period.
    -- This and the next three are NULL for a triangle.
    coalesce(hazards.at_risk, 0) as at_risk,
    -- Those whose first default or loss came in the period.
    coalesce(hazards.defaults, 0) as defaults,
    -- Principal that defaulted for the first time; loans, for a measure by
    -- count.
    cells.first_defaults,
    -- Principal outstanding and not in default, or such loans.
    cells.performing,
    -- The top of the measure's ratio, with default at default_dpd.
    cells.numerator,
    -- The bottom of the measure's ratio.
    cells.denominator as weight,
    -- numerator ÷ weight, or a triangle's own value.
    cells.numerator / nullif(cells.denominator, 0) as value,
    cells.measure,
    cells.is_reported
from cells
left join slices.hazards as hazards
    on
        cells.vintage = hazards.vintage
        and cells.period = hazards.period
        and cells.segment_by is not distinct from hazards.segment_by
        and cells.segment is not distinct from hazards.segment
where cells.denominator > 0 or hazards.at_risk > 0

union all by name

select
    segment_by,
    segment,
    vintage,
    period,
    age,
    numerator,
    weight,
    value,
    measure,
    true as is_reported
from slices.lexis
where exists (select 1 from core.triangle_cells)
