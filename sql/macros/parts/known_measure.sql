-- The measure of that name, or an error that lists those the book has. By
-- default npl_ratio, or npl_loan_ratio if the tapes have no balances.
create macro known_measure(wanted) as (
    select
        case
            when wanted is null
                then if(
                    bool_and(book.has_balances), 'npl_ratio', 'npl_loan_ratio'
                )
            when list_contains(list(known.measure), wanted) then wanted
            else error(concat(
                'This book has no measure ', wanted, '. It has: ',
                string_agg(known.measure, ', ' order by known.measure), '.'
            ))
        end
    from slices.measure_names as known
    cross join core.book as book
    where book.has_balances or known.measure = known.by_count
)
