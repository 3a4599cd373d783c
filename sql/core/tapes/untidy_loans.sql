-- Loans with a snapshot that cannot be used, or with several in one period.
-- core.sightings counts those rows too, so these loans' snapshots are read one
-- by one.
-- Grain: loan_key.
with untidy as (
    select loan_key
    from core.loan_sightings
    group by loan_key, block_index
    having
        sum(snapshots) > bit_count(bit_or(period_bits)) or bool_or(is_faulty)
)

select
    terms.loan_key,
    terms.lender
from core.originations as terms
where terms.loan_key in (select untidy.loan_key from untidy)
