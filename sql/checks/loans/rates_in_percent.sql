-- Sources with most interest rates above 100%. Rates are fractions: map
-- the column with `/ 100` if it is in percent.
select source
from core.loan_lives
group by source
having avg(cast(interest_rate > 1 as integer)) > 0.5
