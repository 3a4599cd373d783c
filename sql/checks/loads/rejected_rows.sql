-- Bad rows in quarantine. They are in no table, so their loans may show as late
-- entries, gaps or vanishings.
select
    rejected.file,
    rejected.line,
    rejected.column_name,
    rejected.value,
    rejected.cause
from meta.rejected_rows as rejected
inner join core.live_loads as loads on rejected.load_id = loads.load_id
where loads.is_latest
