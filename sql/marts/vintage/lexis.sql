-- The policy's measure by age and period, which age-period-vintage models read.
-- A period that no file covers, or a cell with nothing to divide by, is absent.
-- A triangle gives its cells as they are.
-- Grain: vintage × period.
-- split: by segment
-- kind: view
with cells as (
    select
        measures.*,
        measures.terms[1] as numerator,
        measures.terms[2] as denominator
    from (
        unpivot slices.measure_formulas on columns('_(share|ratio)$')
        into name measure value terms
    ) as measures
    where measures.is_at_lexis_dpd
),

chosen as (
    select if(book.has_balances, names.measure, names.by_count) as measure
    from slices.measure_names as names
    inner join meta.policy as policy on names.measure = policy.lexis_measure
    cross join core.book as book
),

given as (
    select
        null as segment_by,
        null as segment,
        vintage,
        period,
        age,
        value,
        weight
    from core.triangle_totals
    union all
    select
        'segment' as segment_by,
        segment,
        vintage,
        period,
        age,
        value,
        weight
    from core.triangle_cells
    where segment is not null
)

select
    cells.segment_by,
    cells.segment,
    cells.vintage,
    cells.period,
    cells.age,
    -- The measure, with default at the policy's lexis_dpd: numerator ÷ weight.
    -- A triangle with no weights gives the value alone.
    cells.numerator / cells.denominator as value,
    -- The measure's denominator: an amount or a number of loans.
    cells.denominator as weight,
    -- The measure's numerator, with default at the policy's lexis_dpd.
    cells.numerator,
    cells.measure,
    cells.is_reconstructed
from cells
inner join chosen on cells.measure = chosen.measure
where cells.is_reported and cells.denominator > 0

union all

select
    given.segment_by,
    given.segment,
    given.vintage,
    given.period,
    given.age,
    given.value,
    cast(given.weight as decimal(38, 4)) as weight,
    cast(given.value * given.weight as decimal(38, 4)) as numerator,
    policy.lexis_measure as measure,
    false as is_reconstructed
from given
cross join meta.policy as policy
