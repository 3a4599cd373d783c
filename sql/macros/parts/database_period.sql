-- The end of the period that holds `database_date`, or of the last one known on
-- the analysis date. A date outside the data is an error, not an empty table.
create macro database_period(database_date, analysis_date) as (
    select
        case
            when database_date is null then max(known.as_of)
            when cast(analysis_date as date) < cast(database_date as date)
                then error('The analysis date is before the database date.')
            else coalesce(
                min(known.as_of) filter (
                    where cast(database_date as date)
                    between known.period and known.as_of
                ),
                error(concat(
                    'No data for the database date ', database_date,
                    '. The data runs from ', min(known.period), ' to ',
                    max(known.as_of), '.'
                ))
            )
        end
    from core.periods(analysis_date) as known
    where known.period_index >= (
        select book.first_index from core.book(analysis_date) as book
    )
)
