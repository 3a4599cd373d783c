-- Shares of each vintage by risk class, one column a class, at a database date.
-- `basis` is 'amount' or 'loans'; by default amount, if there are balances and
-- no card lacks an original principal.
create macro vintage_table(
    database_date := null,
    rows_by := 'month',
    basis := null,
    analysis_date := null,
    filter := null,
    flag_thin := null
) as table
    with cells as (
        select
            matrix.*,
            row_label(rows_by, matrix.vintage, matrix.segment, policy.frequency)
                as label,
            case
                when basis is null
                    then bool_and(matrix.amount is not null) over ()
                when basis = 'loans' then false
                when basis <> 'amount'
                    then error('basis is ''amount'' or ''loans''.')
                when
                    matrix.originated_amount is null
                    and (select book.has_balances from core.book as book)
                    then error('Cards have no amount lent: basis is ''loans''.')
                when not (select book.has_balances from core.book as book)
                    then error('This book has no balances: basis is ''loans''.')
                else true
            end as is_by_value
        from
            slices.vintage_matrix(
                analysis_date, row_attribute(rows_by), cut_of(rows_by, filter)
            ) as matrix
        cross join meta.policy as policy
        where
            (
                cut_of(rows_by, filter) is not null
                or matrix.segment_by is not distinct from row_attribute(rows_by)
            )
            and matrix.as_of = database_period(database_date, analysis_date)
    ),

    shares as (
        select
            label as vintage,
            as_of,
            cast(sum(originated_loans) as bigint) as originated_loans,
            if(
                count(originated_amount) = count(*),
                sum(originated_amount),
                null
            ) as originated_amount,
            risk_class,
            sum(if(is_by_value, amount, loans)) / nullif(
                sum(if(is_by_value, originated_amount, originated_loans)), 0
            ) as share
        from cells
        group by label, as_of, risk_class
    ),

    pivoted as (
        select
            *,
            originated_loans < (select min_loans from meta.monitoring)
                as is_thin
        from (
            pivot shares on risk_class in class_columns using any_value(share)
        )
    )

    select
        columns(
            lambda heading: heading <> 'is_thin'
            or shows_thin(flag_thin, rows_by, filter)
        )
    from pivoted
    order by try_cast(vintage as double), vintage
