-- The policy's measure by age and period. A period that no file covers, or a
-- cell with nothing to divide by, has not been observed.
-- Grain: slice × vintage × period.
-- kind: view
with chosen as (
    select if(book.has_balances, measures.measure, measures.by_count) as measure
    from core.measures as measures
    inner join meta.policy as policy on measures.measure = policy.lexis_measure
    cross join core.book as book
)

select
    cells.segment_by,
    cells.segment,
    cells.vintage,
    cells.period,
    cells.age,
    -- The measure, with default at the policy's lexis_dpd: numerator ÷ weight.
    cells.lexis_numerator / cells.denominator as value,
    -- The measure's denominator: an amount or a number of loans.
    cells.denominator as weight,
    cells.lexis_numerator as numerator,
    cells.measure,
    cells.is_reconstructed
from slices.measures as cells
inner join chosen on cells.measure = chosen.measure
where cells.is_reported and cells.denominator > 0
