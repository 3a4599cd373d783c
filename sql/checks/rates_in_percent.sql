-- Sources whose median interest rate is above 100%. Rates are fractions: map
-- the column with `/ 100` if it is in percent.
select source
from core.loans
group by source
having median(interest_rate) > 1
