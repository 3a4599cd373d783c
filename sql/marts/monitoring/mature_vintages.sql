-- The vintages old enough for a scorecard sample. Empty while there is no
-- maturity window.
-- Grain: vintage.
select
    vintage,
    window_age,
    originated_loans,
    ever_default_loans,
    ever_default_loan_share,
    is_thin,
    is_reconstructed
from slices.mature_vintages
where segment_by is null
order by vintage
