-- The attribute that `rows_by` names, or NULL if it names a span of granting.
create macro row_attribute(rows_by) as (
    case when rows_by not in ('month', 'quarter', 'year') then rows_by end
)
