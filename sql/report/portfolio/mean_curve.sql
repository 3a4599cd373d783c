-- The mean of a measure by age, of the book or a segment, with its quartiles.
-- Unless one is named, the measure is the bad share.
select
    age,
    vintages,
    mean,
    -- Quartiles of fewer than four vintages would only suggest a spread.
    if(vintages >= 4, p25, null) as p25,
    if(vintages >= 4, p75, null) as p75
from slices.mean_curve
where
    segment_by is not distinct from getvariable('report_segment_by')
    and segment is not distinct from getvariable('report_segment')
    and measure = coalesce(
        getvariable('report_measure'),
        if((select has_balances from core.book), 'bad_share', 'bad_loan_share')
    )
order by age
