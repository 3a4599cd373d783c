-- The labour market that each type of worker faced. Where two files give the
-- same row, the later load counts.
-- Grain: worker_type × period.
-- kind: view
-- formerly: core.labour_flows
select
    loaded.worker_type,
    loaded.period,
    loaded.job_loss,
    loaded.job_finding,
    loaded.unemployment_rate,
    loaded.income_growth,
    loaded.permanent_sd,
    loaded.transitory_sd,
    loaded.replacement_ratio
from core.loaded_labour as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
qualify row_number() over (
    partition by loaded.worker_type, loaded.period
    order by loads.precedence desc
) = 1
