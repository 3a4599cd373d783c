-- Loans that are in no table: they have no snapshot, were granted after the
-- extract, or are older than the data under old_vintages = "exclude".
select
    grants.lender,
    grants.loan_id
from core.grants as grants
where
    grants.is_current
    and not exists (
        select 1
        from core.loans as loans
        where loans.loan_key = grants.loan_key
    )
