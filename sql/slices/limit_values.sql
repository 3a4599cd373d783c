-- The values of the measures that limits watch, where they were observed.
-- Grain: slice × measure × period × vintage, or no vintage for all together.
-- kind: view
with profile as (
    select
        segment_by,
        segment,
        measure,
        vintage,
        as_of,
        if(vintage is null, null, min(age)) as age,
        coalesce(
            bool_or(is_reported) filter (where denominator > 0), false
        ) as is_reported,
        sum(numerator) / nullif(sum(denominator), 0) as value
    from slices.measures
    where measure in (select limits.measure from meta.limits as limits)
    group by segment_by, segment, measure, as_of, rollup (vintage)
),

indicators as (
    unpivot slices.vintage_indicators
    on
    fpd_rate, ever_30_loan_share, ever_60_loan_share, ever_90_loan_share,
    ever_30_amount_share, ever_60_amount_share, ever_90_amount_share,
    net_loss_share
    into name measure value value
),

speeds as (
    unpivot slices.speeds
    on loan_cdr, cure_rate, mdr, cdr, smm, cpr, net_loss_rate, loss_severity
    into name measure value value
),

rolls as (
    select
        segment_by,
        segment,
        'roll_from_' || from_class as measure,
        as_of,
        bool_or(is_reported) as is_reported,
        sum(if(move = 'worse' or to_class = 'lost', loans, 0))
        / nullif(sum(if(move = 'not_reported', 0, loans)), 0) as value
    from slices.roll_rates
    group by segment_by, segment, from_class, as_of
),

together as (
    select * from profile
    union all by name
    select * from indicators
    union all by name
    select * from speeds
    union all by name
    select * from rolls
)

select
    segment_by,
    segment,
    measure,
    vintage,
    as_of,
    age,
    -- The measure's value, as a fraction.
    value
from together
where value is not null and is_reported
