-- Each file that counts, as it was last read.
select
    *,
    strftime(loaded_at, '%Y-%m-%d %H:%M') as loaded
from meta.loads
where
    load_id in (
        select load_id from core.live_loads
        where is_latest
    )
order by load_id
