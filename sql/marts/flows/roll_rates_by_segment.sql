-- Where the loans reported in each class were one period later. A class that
-- had loans has every destination. To pool, sum loans and from_loans for a
-- to_class.
-- Grain: attribute × segment × period × from_class × to_class.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    as_of,
    from_class,
    to_class,
    from_order,
    to_order,
    move,
    loans,
    amount,
    from_loans,
    from_amount,
    loan_share,
    amount_share,
    vanished_loans,
    is_reported,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.roll_rates
where segment_by is not null
order by segment_by, segment, as_of, from_order, to_order
