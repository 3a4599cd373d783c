-- A lender has several rows in one quarter. A lender panel is quarterly: remove
-- the wrong row, or sum monthly flows to quarters.
-- severity: error
select
    loaded.lender,
    min(loads.file) as file,
    min(loaded.period) as period,
    -- The latest of its dates in the quarter.
    max(loaded.period) as other_period
from core.loaded_lender_panel as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
group by loaded.lender, date_trunc('quarter', loaded.period), loads.arrival
having min(loaded.period) < max(loaded.period)
