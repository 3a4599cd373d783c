-- Snapshots followed by another of the same loan in the same month or quarter.
-- The latest counts.
-- severity: info
select
    terms.lender,
    terms.loan_id,
    superseded.reported_on
from core.superseded_snapshots as superseded
inner join core.originations as terms on superseded.loan_key = terms.loan_key
where not superseded.is_restated
