-- What `rows_by` names, as a list, whether it is one name or several.
create macro row_names(rows_by) as (
    from_json(
        if(
            json_type(to_json(rows_by)) = 'ARRAY',
            to_json(rows_by),
            json_array(rows_by)
        ),
        '["varchar"]'
    )
)
