-- Loans that are in no table: they have no snapshot, were granted after the
-- extract, or are older than the data under old_vintages = "exclude".
select
    originations.lender,
    originations.loan_id
from core.originations as originations
anti join core.loan_lives as lives on originations.loan_key = lives.loan_key
where originations.is_current
