-- A measure with one column per database date. A row holds all that it had
-- granted by that date.
create macro calendar_triangle(
    measure := null,
    rows_by := 'month',
    database_date := null,
    analysis_date := null,
    filter := null,
    flag_thin := null
) as table
    with sums as (
        select
            label as vintage,
            as_of,
            sum(numerator) / nullif(sum(denominator), 0) as value,
            sum(loans) < (select min_loans from meta.monitoring) as is_thin
        from curve_cells(measure, rows_by, database_date, analysis_date, filter)
        group by label, as_of
    ),

    cells as (
        select
            vintage,
            cast(sums.as_of as varchar) as as_of,
            value,
            list_sort(coalesce(
                list(sums.as_of) filter (where is_thin and value is not null)
                    over (partition by vintage),
                []
            )) as thin_dates
        from sums
    ),

    pivoted as (
        select
            * exclude (thin_dates),
            thin_dates
        from (pivot cells on as_of in date_columns using any_value(value))
    )

    select
        columns(
            lambda heading: heading <> 'thin_dates'
            or shows_thin(flag_thin, rows_by, filter)
        )
    from pivoted
    order by try_cast(vintage as double), vintage
