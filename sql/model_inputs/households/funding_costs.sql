-- Lenders' cost of funds and savers' return on assets. Where two files give the
-- same row, the later load counts.
-- Grain: period.
-- kind: view
-- formerly: core.funding_costs
select
    loaded.period,
    loaded.cost_of_funds,
    loaded.asset_return,
    loaded.debt_multiplier,
    loaded.instalment_multiplier
from core.loaded_funding as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
qualify row_number() over (
    partition by loaded.period
    order by loads.precedence desc
) = 1
