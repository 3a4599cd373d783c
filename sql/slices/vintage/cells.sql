-- Every cell that has been observed, with what its vintage granted. A lender's
-- old loans join their vintage when that lender's data starts.
-- Grain: slice_id × vintage × period.
-- kind: view
with originated as (
    select
        members.slice_id,
        members.segment_by,
        members.segment,
        entries.vintage_index,
        periods.period_index,
        cast(sum(entries.loans) as bigint) as originated_loans,
        -- NULL if any loan's amount is unknown, since a partial sum would be
        -- mistaken for the whole.
        if(
            sum(entries.loans_with_principal) = sum(entries.loans),
            sum(entries.original_principal),
            null
        ) as originated_amount,
        bool_or(entries.is_survivor) as is_survivors_only
    from core.entry_cube as entries
    inner join slices.members as members
        on entries.segment_id = members.segment_id
    inner join core.periods as periods
        on entries.entry_index <= periods.period_index
    group by
        members.slice_id, members.segment_by, members.segment,
        entries.vintage_index, periods.period_index
)

select
    originated.slice_id,
    originated.segment_by,
    originated.segment,
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    periods.period,
    periods.as_of,
    -- Months, or quarters, since the vintage: 0 in the period of granting.
    periods.period_index - originated.vintage_index as age,
    -- Loans granted in the vintage. It never shrinks.
    originated.originated_loans,
    -- Their principal at granting.
    originated.originated_amount,
    -- Whether some of the vintage is older than its lender's data, so that only
    -- its survivors were seen.
    originated.is_survivors_only,
    -- False where the cell only repeats an earlier state: no file covers the
    -- period, or every lender with open loans in the cell missed it.
    periods.is_reported and carried.slice_id is null as is_reported,
    book.is_reconstructed,
    book.has_balances
from originated
cross join core.book as book
inner join core.periods as vintages
    on originated.vintage_index = vintages.period_index
inner join core.periods as periods
    on originated.period_index = periods.period_index
left join slices.carried_cells as carried
    on
        originated.slice_id = carried.slice_id
        and originated.vintage_index = carried.vintage_index
        and originated.period_index = carried.period_index
