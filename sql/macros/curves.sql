-- A measure by row and age, as a long table. Each loan is taken at its own age,
-- so a quarter or year has a cell only once its last period has reached that
-- age, and only if all of its vintages were observed at that age. An
-- attribute's row pools the vintages that have reached it. A cell is thin if it
-- rests on fewer loans than [monitoring] min_loans.
create macro curves(
    measure := null,
    rows_by := 'month',
    database_date := null,
    analysis_date := null,
    filter := null,
    flag_thin := null
) as table
    with cells as (
        select
            found.*,
            max(found.period) over () as last_period,
            count(distinct found.vintage) over (partition by found.label)
                as vintages
        from
            curve_cells(measure, rows_by, database_date, analysis_date, filter)
                as found
    ),

    spans as (
        select
            cells.*,
            to_months(cells.age * policy.months_per_period) as lived,
            case row_span(rows_by)
                when 'year'
                    then date_trunc('year', cells.vintage) + to_years(1)
                when 'quarter'
                    then date_trunc('quarter', cells.vintage) + to_months(3)
            end - to_months(policy.months_per_period) as last_vintage
        from cells
        cross join meta.policy as policy
    ),

    pooled as (
        select
            label as vintage,
            age,
            sum(numerator) as numerator,
            sum(denominator) as denominator,
            sum(numerator) / nullif(sum(denominator), 0) as value,
            cast(sum(loans) as bigint) as loans,
            sum(spans.loans) < (select min_loans from meta.monitoring)
                as is_thin
        from spans
        group by label, age
        having
            max(last_vintage) is null
            or bool_and(last_vintage + lived <= last_period)
            and count(*) = max(vintages)
    )

    select
        columns(
            lambda heading: heading not in ('loans', 'is_thin')
            or shows_thin(flag_thin, rows_by, filter)
        )
    from pooled
    order by try_cast(vintage as double), vintage, age
