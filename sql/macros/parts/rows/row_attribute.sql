-- The first attribute that `rows_by` names, or NULL if it names only a span of
-- granting.
create macro row_attribute(rows_by) as (
    list_extract(row_attributes(rows_by), 1)
)
