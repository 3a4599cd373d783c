-- The segments have too many combinations, so marts.cohorts is left empty. The
-- other marts are whole. Under [policy], list fewer `segments`, give a number
-- `bands`, or raise `max_cohort_rows`.
select
    size.combinations,
    size.row_count,
    policy.max_cohort_rows
from slices.cohort_count as size
cross join meta.policy as policy
where size.row_count > policy.max_cohort_rows
