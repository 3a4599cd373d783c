-- Loans with more rows than months. Only they can have duplicates.
-- No key: a loan id may repeat.
select loan_id
from tape_versions
group by stated_lender, loan_id, arrival, block
having sum(snapshots) > bit_count(bit_or(months))
