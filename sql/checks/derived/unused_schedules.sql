-- Scheduled loans that a tape or an outcome also reports. That report counts,
-- and their schedule and payments do not.
select
    lender,
    loan_id
from core.schedules
where is_reported_elsewhere
