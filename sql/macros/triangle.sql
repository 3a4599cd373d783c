-- A measure with one column per age: `curves`, pivoted.
create macro triangle(
    measure := null,
    rows_by := 'month',
    database_date := null,
    analysis_date := null
) as table
    with cells as (
        select
            vintage,
            cast(age as varchar) as age,
            value
        from curves(measure, rows_by, database_date, analysis_date)
    )

    select *
    from (pivot cells on age in age_columns using any_value(value))
    order by try_cast(vintage as double), vintage
