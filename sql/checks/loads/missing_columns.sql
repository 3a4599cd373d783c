-- Canonical columns that a file lacks, though others of its source have them.
-- They are read as empty there, which is wrong if the column was renamed.
with expected as (
    select distinct
        source,
        unnest(fields) as column_name
    from core.live_loads
    where is_latest
)

select
    loads.file,
    -- The column that it lacks.
    expected.column_name
from core.live_loads as loads
inner join expected on loads.source = expected.source
where loads.is_latest and not list_contains(loads.fields, expected.column_name)
