-- Mix and quality over the longest span that the book is old enough to have.
select *
from marts.mix_and_quality
qualify dense_rank() over (order by span desc) = 1
order by segment_by, to_cohort
