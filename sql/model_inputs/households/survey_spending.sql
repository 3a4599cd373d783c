-- The budget survey that the consumption function is fitted to. Where two files
-- give the same row, the later load counts.
-- No key: there is a row for each interview, but interview_id is optional.
-- kind: view
-- formerly: core.survey_spending
select
    loaded.interview_id,
    loaded.weight,
    loaded.age,
    loaded.education,
    loaded.household_size,
    loaded.consumption,
    loaded.income,
    loaded.income_volatility
from core.loaded_spending as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
qualify
    loaded.interview_id is null
    or row_number() over (
        partition by loaded.interview_id
        order by loads.precedence desc
    ) = 1
