-- The cut-offs, for attributes with more than one step.
select *
from marts.cut_offs
qualify count(*) over (partition by segment_by) > 1
order by segment_by, step
