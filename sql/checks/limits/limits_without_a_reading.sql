-- Limits with not enough data: no vintage has been observed at the limit's age,
-- or the measure has never had a value. They are not known to hold.
select
    limits.name,
    limits.measure,
    limits.age
from meta.limits as limits
where limits.name not in (
    select readings.limit_name from marts.limit_readings as readings
)
