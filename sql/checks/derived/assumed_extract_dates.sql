-- Outcomes with open loans and no extract_date in the config. Their latest date
-- stands in, and decides how late those loans are.
select distinct
    source,
    -- The month taken as the extract's.
    make_date(extract_month // 12, extract_month % 12 + 1, 1) as extract_month
from core.outcomes
where is_extract_assumed and closing_month is null
