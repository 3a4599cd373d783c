-- A table macro's cut, as slices.cut holds it. NULL if the stored slices do.
create macro cut_of(rows_by, kept) as (
    case
        when json_type(to_json(kept)) not in ('OBJECT', 'NULL')
            then error('Write a filter as {grade: [''F'', ''G''], term: 36}.')
        when kept is not null or len(row_attributes(rows_by)) > 1
            then cast(json_object(
                'crossed', row_attributes(rows_by),
                'kept', coalesce(to_json(kept), json_object()),
                'attributes',
                list_concat(row_attributes(rows_by), json_keys(to_json(kept)))
            ) as varchar)
    end
)
