-- Snapshots followed by another of the same loan in the same month or quarter.
-- The latest counts.
-- severity: info
select
    grants.lender,
    grants.loan_id,
    superseded.reported_on
from core.superseded_snapshots as superseded
inner join core.grants as grants on superseded.loan_key = grants.loan_key
where not superseded.is_restated
