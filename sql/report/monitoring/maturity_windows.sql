-- The maturity window of each segment with enough defaults for a curve.
select *
from marts.maturity_window_by_segment
where last_age is not null
order by segment_by, try_cast(segment as double), segment
