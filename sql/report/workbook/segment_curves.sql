-- Each segment's mean bad share, up to an age.
select *
from marts.mean_curve_by_segment
where
    age <= coalesce(getvariable('report_oldest'), age)
    and measure = coalesce(
        getvariable('report_measure'),
        if((select has_balances from core.book), 'bad_share', 'bad_loan_share')
    )
order by segment_by, try_cast(segment as double), segment, age
