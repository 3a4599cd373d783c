-- Periods that others reported, but not a lender or source with open loans. Its
-- loans keep their last state, and none is closed.
with unseen as (
    select distinct
        loans.source,
        loans.lender,
        moves.period_index as after_index,
        coalesce(moves.next_index, book.last_index + 1) as before_index
    from core.pooled_moves as moves
    inner join core.loan_lives as loans on moves.loan_key = loans.loan_key
    cross join core.book as book
    where
        moves.is_seen
        and moves.is_open
        and coalesce(moves.next_index, book.last_index + 1)
        > moves.period_index + 1
)

select distinct
    unseen.source,
    unseen.lender,
    periods.as_of
from unseen
inner join core.periods as periods
    on
        unseen.after_index < periods.period_index
        and unseen.before_index > periods.period_index
where
    periods.is_reported
    and not exists (
        select 1
        from core.reported_periods as reported
        where
            reported.source = unseen.source
            and reported.lender = unseen.lender
            and reported.period_index = periods.period_index
    )
