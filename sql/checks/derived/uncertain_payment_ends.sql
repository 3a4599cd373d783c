-- Payments with no extract_date, which are taken to cover the whole month of
-- the latest one, or whose extract_date is inside a month. If the month is
-- incomplete, set extract_date, or instalments not yet due will show as late.
select
    lender,
    ends_on,
    is_assumed
from core.payment_ends
where is_assumed or ends_on < last_day(ends_on)
