-- The column of marts.cohorts that holds each attribute in `segments`.
-- Grain: segment_by.
with candidates as (
    select
        segments.segment_by,
        concat(segments.segment_by, repeat('_attribute', suffixes.times))
            as column_name
    from meta.segments as segments
    cross join generate_series(0, 9) as suffixes (times)
)

select
    segment_by,
    -- The attribute's name, with `_attribute` added if the mart has that name.
    min(column_name) as column_name
from candidates
where
    column_name not in (
        'vintage', 'as_of', 'age', 'segment_id', 'originated_amount',
        'originated_loans', 'outstanding_amount', 'outstanding_loans',
        'default_amount', 'default_loans', 'ever_default_amount',
        'ever_default_loans', 'lost_amount', 'lost_loans', 'recovered_amount',
        'interest_amount', 'fee_amount'
    )
    and (
        column_name = segment_by
        or column_name not in (
            select others.segment_by from meta.segments as others
        )
    )
group by segment_by
