-- Rows identical to another for the same loan and date. One was kept.
-- severity: info
select
    loads.file,
    -- How many rows were left out.
    loads.rows_duplicate as cases
from meta.loads as loads
inner join core.live_loads as live on loads.load_id = live.load_id
where live.is_latest and loads.rows_duplicate > 0
