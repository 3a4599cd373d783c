-- Every cell that has been observed, with what its vintage granted.
-- Grain: slice × vintage × period.
-- kind: view
with granted as (
    select
        members.slice_id,
        members.segment_by,
        members.segment,
        loans.vintage_index,
        count(*) as originated_loans,
        -- A sum short of some loans would pass for the whole.
        if(
            count(loans.original_principal) = count(*),
            sum(loans.original_principal),
            null
        ) as originated_amount,
        bool_or(loans.is_survivor) as is_survivors_only
    from core.loans as loans
    inner join core.loan_segments as segments
        on loans.loan_key = segments.loan_key
    inner join slices.members as members
        on segments.segment_id = members.segment_id
    group by
        members.slice_id, members.segment_by, members.segment,
        loans.vintage_index
)

select
    granted.slice_id,
    granted.segment_by,
    granted.segment,
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    periods.period,
    periods.as_of,
    -- Months, or quarters, since the vintage: 0 in the period of granting.
    periods.period_index - granted.vintage_index as age,
    -- Loans granted in the vintage. It never shrinks.
    granted.originated_loans,
    -- Their principal at granting.
    granted.originated_amount,
    -- Whether some of the vintage is older than its lender's data, so that only
    -- its survivors were seen.
    granted.is_survivors_only,
    periods.is_reported,
    book.is_reconstructed,
    book.has_balances
from granted
cross join core.book as book
inner join core.periods as vintages
    on granted.vintage_index = vintages.period_index
inner join core.periods as periods
    on greatest(granted.vintage_index, book.first_index) <= periods.period_index
