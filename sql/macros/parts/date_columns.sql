-- The columns of `calendar_triangle`. A macro can pivot only on a fixed list.
create type date_columns as enum (
    select coalesce(cast(periods.as_of as varchar), 'no data')
    from core.book as book
    left join core.periods as periods
        on book.first_index <= periods.period_index
    order by periods.as_of
)
