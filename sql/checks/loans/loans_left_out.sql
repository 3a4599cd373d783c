-- Loans that are in no table: they have no snapshot, were granted after the
-- extract, or are older than the data under old_vintages = "exclude".
select
    terms.lender,
    terms.loan_id
from core.originations as terms
left join core.restructurings as chained on terms.loan_key = chained.loan_key
anti join core.loan_lives as lives
    on coalesce(chained.first_key, terms.loan_key) = lives.loan_key
where terms.is_current
