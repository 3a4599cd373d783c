-- The measures of risk, as rows, each as the two sums that pool correctly.
-- Grain: slice_id × vintage × as_of × measure.
-- kind: view
select
    cells.slice_id,
    cells.segment_by,
    cells.segment,
    cells.vintage,
    cells.period,
    cells.as_of,
    cells.age,
    cells.is_reported,
    cells.is_reconstructed,
    -- The measure's name, as in marts.risk_profile.
    cells.measure,
    -- The top of the measure's ratio: an amount or a number of loans.
    cells.terms[1] as numerator,
    -- The bottom of the measure's ratio.
    cells.terms[2] as denominator,
    -- The loans behind the denominator: open ones for a ratio, all for a share.
    if(
        ends_with(cells.measure, '_ratio'),
        cells.outstanding_loans,
        cells.originated_loans
    ) as loans
from (
    unpivot slices.measure_formulas on columns('_(share|ratio)$')
    into name measure value terms
) as cells
where
    not cells.is_at_lexis_dpd
    and (cells.has_balances or regexp_matches(cells.measure, '_loan_[a-z]+$'))
