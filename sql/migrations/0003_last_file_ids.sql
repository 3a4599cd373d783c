-- This runs last: DuckDB cannot commit a transaction that alters a table after
-- changing its rows.
-- Format 2 knew a renamed file only if it was then read under new settings.
update meta.loads set
    file_id = (
        select min(other.load_id) from meta.loads as other
        where other.source = loads.source and other.file = loads.file
    ),
    corrects = (
        select list(other.load_id order by other.load_id)
        from meta.loads as other
        where
            other.source = loads.source
            and other.load_id < loads.load_id
            and other.file <> loads.file
            and other.file_hash = loads.file_hash
            and other.settings_hash <> loads.settings_hash
    );
