-- What a limit can watch on this book.
-- Grain: measure × is_by_age.
with measures as (
    select
        measure,
        measure = by_count as is_by_count,
        [true, false] as ways
    from slices.measure_names
    union all
    select
        unnest([
            'fpd_rate', 'ever_30_loan_share', 'ever_60_loan_share',
            'ever_90_loan_share'
        ]) as measure,
        true as is_by_count,
        [true] as ways
    union all
    select
        unnest([
            'ever_30_amount_share', 'ever_60_amount_share',
            'ever_90_amount_share', 'net_loss_share'
        ]) as measure,
        false as is_by_count,
        [true] as ways
    union all
    select
        unnest(['loan_cdr', 'cure_rate']) as measure,
        true as is_by_count,
        [true, false] as ways
    union all
    select
        unnest(['mdr', 'cdr', 'smm', 'cpr', 'net_loss_rate', 'loss_severity'])
            as measure,
        false as is_by_count,
        [true, false] as ways
    union all
    select
        'roll_from_' || risk_class as measure,
        true as is_by_count,
        [false] as ways
    from meta.risk_classes
    where min_dpd is not null
)

select
    -- A rate in the marts. `roll_from_<class>` is the share of a class's loans
    -- that moved to a worse one or were lost.
    measures.measure,
    -- True for each vintage at one age; false for all vintages together.
    unnest(measures.ways) as is_by_age
from measures
cross join core.book as book
where book.has_balances or measures.is_by_count
