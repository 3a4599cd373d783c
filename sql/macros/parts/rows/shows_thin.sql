-- Whether a table ends with columns that flag its thin cells. Unless it is
-- told, it does if it has a filter or several names in `rows_by`.
create macro shows_thin(told, rows_by, kept) as (
    coalesce(told, kept is not null or len(row_names(rows_by)) > 1)
)
