-- Files whose timestamps were put on their days in UTC, where local midnight
-- may be the day, or the month, before. Give the source its time_zone.
-- severity: warning
select
    loads.source,
    loads.file
from meta.loads as loads
semi join core.live_loads as live on loads.load_id = live.load_id
where contains(loads.notes, 'Set `time_zone`')
