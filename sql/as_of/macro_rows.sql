-- A figure is known once its month, quarter or year has ended.
select uncut.*
from uncut
cross join known
where
    (uncut.month_index // coalesce(uncut.months_per_period, 1) + 1)
    * coalesce(uncut.months_per_period, 1) - 1 <= known.last_month
