-- Periods that have not begun. A mistyped year stretches every vintage to it.
select as_of
from core.periods
where is_reported and period > current_date
