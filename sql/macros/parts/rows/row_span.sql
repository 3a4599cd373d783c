-- The span of granting that `rows_by` names, or NULL if rows pool all vintages.
create macro row_span(rows_by) as (
    case
        when list_contains(row_names(rows_by), 'month') then 'month'
        when list_contains(row_names(rows_by), 'quarter') then 'quarter'
        when list_contains(row_names(rows_by), 'year') then 'year'
        when row_attribute(rows_by) is null then 'month'
    end
)
