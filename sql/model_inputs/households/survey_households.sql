-- Surveyed households, each as its first imputed copy. Where two files give the
-- same row, the later load counts.
-- Grain: wave × household_id.
-- kind: view
-- formerly: core.survey_households
select
    loaded.household_id,
    loaded.wave,
    loaded.weight,
    loaded.age,
    loaded.education,
    loaded.household_size,
    loaded.is_female,
    loaded.is_couple,
    loaded.is_capital_region,
    loaded.region,
    loaded.industry,
    loaded.liquid_assets,
    loaded.other_income,
    loaded.mortgage_payment,
    loaded.consumption,
    loaded.missed_payment,
    loaded.is_constrained
from core.loaded_households as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
where coalesce(loaded.implicate, 1) = 1
qualify row_number() over (
    partition by loaded.wave, loaded.household_id
    order by loads.precedence desc
) = 1
