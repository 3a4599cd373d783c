-- The consumer loans of surveyed households, as first imputed. Where two files
-- give the same row, the later load counts.
-- No key: there is a row for each loan, but loan_id is optional.
-- kind: view
-- formerly: core.survey_loans
select
    loaded.household_id,
    loaded.wave,
    loaded.loan_id,
    loaded.lender_class,
    loaded.portfolio,
    loaded.balance,
    loaded.instalment,
    loaded.interest_rate,
    loaded.remaining_months
from core.loaded_household_loans as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
where coalesce(loaded.implicate, 1) = 1
qualify
    loaded.loan_id is null
    or row_number() over (
        partition by loaded.wave, loaded.household_id, loaded.loan_id
        order by loads.precedence desc
    ) = 1
