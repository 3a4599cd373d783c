-- A triangle and loan histories would both fill marts.lexis. Give the triangle
-- a config and a warehouse of its own, or load it with kind = "table".
-- severity: error
select distinct source
from core.live_loads
where kind = 'triangle' and exists (select 1 from core.entry_cube)
