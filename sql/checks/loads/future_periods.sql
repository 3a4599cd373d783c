-- Periods that have not begun. A mistyped year stretches every vintage to it.
select as_of
from core.periods
where is_reported and period > current_date
union distinct
select last_day(period) as as_of
from core.triangle_cells
where period > current_date
