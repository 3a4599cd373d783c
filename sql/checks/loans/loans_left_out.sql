-- Loans that are in no table: they have no snapshot, were granted after the
-- extract, or are older than the data under old_vintages = "exclude".
select
    grants.lender,
    grants.loan_id
from core.grants as grants
anti join core.loan_lives as lives on grants.loan_key = lives.loan_key
where grants.is_current
