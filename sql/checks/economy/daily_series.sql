-- A macro series has several dates in one month. Only you know whether its
-- month is a mean, a sum or a last value: give it monthly or less often.
-- severity: error
select
    series,
    min(file) as file,
    -- The first of the month's dates.
    min(observed_on) as first_date,
    -- The last of them.
    max(observed_on) as last_date
from core.macro_rows
group by series, arrival, month_index
having min(observed_on) < max(observed_on)
