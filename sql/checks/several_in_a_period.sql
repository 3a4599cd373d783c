-- Snapshots followed by another of the same loan in the same month or quarter.
-- The latest counts.
-- severity: info
select
    lender,
    loan_id,
    reported_on
from core.superseded_snapshots
where not is_restated
