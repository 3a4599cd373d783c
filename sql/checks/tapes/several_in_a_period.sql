-- Snapshots followed by another of the same loan in the same month or quarter.
-- The latest counts.
-- severity: info
select
    originations.lender,
    originations.loan_id,
    superseded.reported_on
from core.superseded_snapshots as superseded
inner join core.originations as originations on superseded.loan_key = originations.loan_key
where not superseded.is_restated
