-- A measure with one column per database date. A row holds all that it had
-- granted by that date.
create macro calendar_triangle(
    measure := null,
    rows_by := 'month',
    database_date := null,
    analysis_date := null
) as table
    with cells as (
        select
            label as vintage,
            cast(as_of as varchar) as as_of,
            sum(numerator) / nullif(sum(denominator), 0) as value
        from curve_cells(measure, rows_by, database_date, analysis_date)
        group by label, as_of
    )

    select *
    from (pivot cells on as_of in date_columns using any_value(value))
    order by try_cast(vintage as double), vintage
