-- A measure with one column per age: `curves`, pivoted.
create macro triangle(
    measure := null,
    rows_by := 'month',
    database_date := null,
    analysis_date := null,
    filter := null,
    flag_thin := null
) as table
    with cells as (
        select
            vintage,
            cast(found.age as varchar) as age,
            value,
            list_sort(coalesce(
                list(found.age) filter (where is_thin and value is not null)
                    over (partition by vintage),
                []
            )) as thin_ages
        from
            curves(measure, rows_by, database_date, analysis_date, filter, true)
                as found
    ),

    pivoted as (
        select
            * exclude (thin_ages),
            thin_ages
        from (pivot cells on age in age_columns using any_value(value))
    )

    select
        columns(
            lambda heading: heading <> 'thin_ages'
            or shows_thin(flag_thin, rows_by, filter)
        )
    from pivoted
    order by try_cast(vintage as double), vintage
