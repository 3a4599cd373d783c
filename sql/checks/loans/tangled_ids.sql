-- A renumbering both gives this id and replaces it. Give each former id its
-- loan's latest id. If the two systems use the same numbers, set them apart
-- with a prefix, in the renumbering and in the new files.
-- severity: error
select own.loan_id
from core.former_ids as own
inner join core.former_ids as other on own.loan_id = other.former_id
where own.lender in ('', other.lender) or other.lender = ''
