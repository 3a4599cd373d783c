-- The periods in which an open loan has no row, and keeps its last state.
-- Grain: loan_key × period_index.
-- kind: view
with missed as (
    select
        moves.*,
        moves.period_index + 1 as first_missed_index,
        unnest(generate_series(
            moves.period_index + 1,
            coalesce(moves.next_index - 1, book.last_index)
        )) as missed_index
    from core.pooled_moves as moves
    cross join core.book as book
    where
        moves.is_open
        and moves.period_index < coalesce(moves.next_index - 1, book.last_index)
)

select
    loan_key,
    lender,
    segment_id,
    vintage_index,
    cast(missed_index as integer) as period_index,
    -- `carried`, or `unseen` if the loan has yet to have a row.
    if(is_seen, 'carried', 'unseen') as outcome,
    -- Its class a period earlier. NULL unless it was reported then.
    if(is_seen and missed_index = first_missed_index, risk_class, null)
        as from_class,
    risk_class,
    counted_dpd,
    principal,
    -- Principal lost before this period.
    lost_before + new_lost_amount as lost_before
from missed
