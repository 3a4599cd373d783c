-- A schedule's rows, for core.loaded_schedule.
-- Grain: load_id × line.
select
    load_id,
    line,
    stated_lender,
    loan_id,
    due_on,
    principal_due,
    coalesce(interest_due, 0) as interest_due,
    coalesce(fees_due, 0) as fees_due
from accepted
