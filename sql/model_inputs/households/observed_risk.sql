-- Lenders' own ratios, to set beside the simulated ones. Where two files give
-- the same row, the later load counts.
-- Grain: portfolio × period.
-- kind: view
-- formerly: core.observed_risk
select
    loaded.portfolio,
    loaded.period,
    loaded.npl,
    loaded.enpl
from core.loaded_observed as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
qualify row_number() over (
    partition by loaded.period, loaded.portfolio
    order by loads.precedence desc
) = 1
