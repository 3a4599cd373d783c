-- The vintages old enough for a scorecard sample. Empty while there is no
-- maturity window.
-- Grain: vintage.
-- split: by segment
select
    totals.segment_by,
    totals.segment,
    totals.vintage,
    maturity.window_age,
    totals.originated_loans,
    -- Loans ever in default or with a loss by window_age.
    totals.ever_default_loans,
    -- ever_default_loans ÷ originated_loans.
    totals.ever_default_loans / totals.originated_loans
        as ever_default_loan_share,
    -- Whether the vintage has fewer loans than min_loans.
    totals.originated_loans < settings.min_loans as is_thin,
    totals.is_reconstructed
from slices.totals as totals
inner join slices.maturity_window as maturity
    on
        totals.segment_by is not distinct from maturity.segment_by
        and totals.segment is not distinct from maturity.segment
        and totals.age = maturity.window_age
cross join meta.monitoring as settings
where not totals.is_survivors_only
