-- Loans with a bad row in quarantine. That row counts as a missed period, so
-- the loan is not taken to have left the book.
-- Grain: source × loan_id.
select
    loads.source,
    rejected.loan_id,
    -- The date of its last such row, or else the file's last month.
    max(coalesce(rejected.as_of, loads.last_month)) as dated_on
from meta.rejected_rows as rejected
inner join core.loan_loads as loads on rejected.load_id = loads.load_id
where loads.is_latest and rejected.loan_id is not null
group by loads.source, rejected.loan_id
