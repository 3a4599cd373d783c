-- Cells of a triangle whose age is not the time from vintage to as_of. Drop the
-- wrong one, as in columns = { age = { sql = "null" } }.
-- severity: error
select
    loads.file,
    loaded.line,
    loaded.vintage,
    loaded.age,
    loaded.as_of
from core.loaded_triangle as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
cross join meta.policy as policy
where
    (year(loaded.as_of) * 12 + month(loaded.as_of) - 1)
    // policy.months_per_period
    - (year(loaded.vintage) * 12 + month(loaded.vintage) - 1)
    // policy.months_per_period <> loaded.age
