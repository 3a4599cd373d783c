-- The workers of surveyed households, as first imputed. Where two files give
-- the same row, the later load counts.
-- No key: there is a row for each worker, but worker_id is optional.
-- kind: view
-- formerly: core.survey_workers
select
    loaded.household_id,
    loaded.wave,
    loaded.worker_id,
    loaded.worker_type,
    loaded.earnings,
    loaded.is_unemployed,
    loaded.jobless_income,
    loaded.replacement_ratio
from core.loaded_workers as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
where coalesce(loaded.implicate, 1) = 1
qualify
    loaded.worker_id is null
    or row_number() over (
        partition by loaded.wave, loaded.household_id, loaded.worker_id
        order by loads.precedence desc
    ) = 1
