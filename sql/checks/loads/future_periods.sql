-- Periods that have not begun. A mistyped year stretches every vintage to it.
select as_of
from core.periods
where is_reported and period > current_date
union distinct
select last_day(period) as as_of
from core.triangle_cells
where
    period > current_date
    -- A yearly vintage's latest year may still be running.
    and not (
        month(vintage) = 1 and month(period) = 1 and age > 0
        and year(period) = year(current_date) + 1
    )
