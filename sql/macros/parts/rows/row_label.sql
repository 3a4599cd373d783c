-- The row that a vintage and segment fall in: 2024-03, 2024Q1, 2024, A or
-- 2024 × A. Rows by month are quarters in a quarterly book.
create macro row_label(rows_by, vintage, segment, frequency) as (
    concat_ws(
        ' × ',
        case
            when row_span(rows_by) is null then null
            when row_span(rows_by) = 'year' then strftime(vintage, '%Y')
            when 'quarter' in (row_span(rows_by), frequency)
                then concat(year(vintage), 'Q', quarter(vintage))
            else strftime(vintage, '%Y-%m')
        end,
        if(row_attribute(rows_by) is null, null, segment)
    )
)
