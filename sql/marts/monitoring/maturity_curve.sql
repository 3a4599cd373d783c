-- The pooled curve of loans ever in default, chained so that it does not move
-- when a vintage drops out.
-- Grain: age.
-- kind: view
select
    age,
    vintages,
    originated_loans,
    ever_default_loans,
    share_of_last,
    curve_share,
    is_reconstructed
from slices.maturity_curve
where segment_by is null
order by age
