-- The row that a vintage or segment falls in: 2024-03, 2024Q1, 2024 or the
-- segment. Rows by month are quarters in a quarterly book.
create macro row_label(rows_by, vintage, segment, frequency) as (
    case
        when row_attribute(rows_by) is not null then segment
        when rows_by = 'year' then strftime(vintage, '%Y')
        when 'quarter' in (rows_by, frequency)
            then concat(year(vintage), 'Q', quarter(vintage))
        else strftime(vintage, '%Y-%m')
    end
)
