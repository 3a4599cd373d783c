-- One measure's cells up to a database date, each with its row's label.
create macro curve_cells(
    measure, rows_by, database_date, analysis_date, kept := null
) as table
    select
        cells.vintage,
        cells.period,
        cells.as_of,
        cells.age,
        cells.numerator,
        cells.denominator,
        row_label(rows_by, cells.vintage, cells.segment, policy.frequency)
            as label,
        cells.loans
    from
        slices.measures(
            analysis_date, row_attribute(rows_by), cut_of(rows_by, kept)
        ) as cells
    cross join meta.policy as policy
    where
        (
            cut_of(rows_by, kept) is not null
            or cells.segment_by is not distinct from row_attribute(rows_by)
        )
        and cells.as_of <= database_period(database_date, analysis_date)
        and cells.measure = known_measure(measure)
