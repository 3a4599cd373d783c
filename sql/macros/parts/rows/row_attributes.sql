-- The attributes that `rows_by` names, in its order.
create macro row_attributes(rows_by) as (
    list_filter(
        row_names(rows_by),
        lambda word: word not in ('month', 'quarter', 'year')
    )
)
