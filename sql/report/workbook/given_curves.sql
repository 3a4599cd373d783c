-- A triangle's mean curve and quartiles, and then each segment's mean curve.
select
    1 as place,
    'Mean' as curve,
    age,
    mean as value
from marts.mean_curve
union all
-- Quartiles of fewer than four vintages would only suggest a spread.
select
    2 as place,
    '25th percentile' as curve,
    age,
    p25 as value
from marts.mean_curve
where vintages >= 4
union all
select
    3 as place,
    '75th percentile' as curve,
    age,
    p75 as value
from marts.mean_curve
where vintages >= 4
union all
select
    4 as place,
    'Mean of ' || segment as curve,
    age,
    mean as value
from marts.mean_curve_by_segment
order by place, curve, age
