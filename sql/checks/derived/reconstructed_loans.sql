-- Loans whose history was rebuilt from an outcome. Their default dates are a
-- convention, and past arrears that were cured are invisible.
select
    source,
    -- How many loans.
    count(*) as cases
from core.outcomes
group by source
