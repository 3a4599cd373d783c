-- Payments with no extract_date, so that the latest one ends the data, or that
-- end inside a month. The last period shows each loan as it stood on that day.
select
    lender,
    ends_on,
    is_assumed
from core.payment_ends
where is_assumed or ends_on < last_day(ends_on)
