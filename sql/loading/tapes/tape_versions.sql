-- Each loan's sets of fixed values, with the first row that shows each. The
-- same pass marks its months, a bit for each, to screen for duplicates.
-- Grain: stated_lender × loan_id × version_hash × arrival × block.
with counted as (
    select
        stated_lender,
        loan_id,
        version_hash,
        content_hash,
        arrival,
        as_of,
        row_id,
        year(as_of) * 12 + month(as_of) - (
            select min(year(own.reported_on) * 12 + month(own.reported_on))
            from tape_batches as own
        ) as month_index
    from accepted
)

select
    stated_lender,
    loan_id,
    version_hash,
    arrival,
    month_index // 60 as block,
    count(*) as snapshots,
    bit_or(cast(1 as bigint) << (month_index % 60)) as months,
    min(as_of) as first_on,
    arg_min(row_id, as_of) as row_id,
    arg_min(content_hash, as_of) as content_hash
from counted
group by stated_lender, loan_id, version_hash, arrival, month_index // 60
