-- Files whose new version may be a correction or may be more data. It replaces
-- only the months or loans that it holds. Give the source change_replaces =
-- "file" if its files are corrected whole, "months" if each version brings
-- other months, or "rows" if each adds to the last.
select
    later.source,
    later.file,
    later.load_id,
    -- The version before it.
    earlier.load_id as earlier_load_id
from core.live_loads as later
inner join meta.loads as loads on later.load_id = loads.load_id
inner join core.live_loads as earlier on loads.may_correct = earlier.load_id
where later.file_id = earlier.file_id and later.change_replaces is null
