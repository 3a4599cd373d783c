-- Where the loans reported in each class were one period later. A class that
-- had loans has every destination. To pool, sum loans and from_loans for a
-- to_class.
-- Grain: period × from_class × to_class.
select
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
    is_reconstructed
from slices.roll_rates
where segment_by is null
order by as_of, from_order, to_order
