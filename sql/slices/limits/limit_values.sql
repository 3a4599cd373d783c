-- The values of the measures that limits watch, where they were observed. Only
-- the cells that a limit asks for are read.
-- Grain: segment_by × segment × measure × as_of × vintage, with no vintage on
-- the row for all vintages together.
-- kind: view
with wanted as (
    select distinct
        measure,
        segment_by,
        age
    from meta.limits
),

profile as (
    select
        cells.segment_by,
        cells.segment,
        cells.measure,
        if(wanted.age is null, null, cells.vintage) as vintage,
        cells.as_of,
        wanted.age,
        bool_or(cells.is_reported and cells.denominator > 0) as is_reported,
        sum(cells.numerator) as numerator,
        sum(cells.denominator) as denominator,
        sum(cells.numerator) / nullif(sum(cells.denominator), 0) as value
    from slices.measures as cells
    inner join wanted
        on
            cells.measure = wanted.measure
            and cells.segment_by is not distinct from wanted.segment_by
            and cells.age = coalesce(wanted.age, cells.age)
    group by all
    -- A vintage of cards has losses, but no original principal to pool.
    having count(cells.denominator) = count(*)
),

wanted_indicators as (
    select cells.*
    from slices.vintage_indicators as cells
    semi join wanted
        on
            cells.segment_by is not distinct from wanted.segment_by
            and cells.age = wanted.age
),

indicators as (
    unpivot wanted_indicators
    on
    (fpd_rate, fpd_loans, fpd_base_loans) as fpd_rate,
    (ever_30_loan_share, ever_30_loans, originated_loans) as ever_30_loan_share,
    (ever_60_loan_share, ever_60_loans, originated_loans) as ever_60_loan_share,
    (ever_90_loan_share, ever_90_loans, originated_loans) as ever_90_loan_share,
    (ever_30_amount_share, ever_30_amount, originated_amount)
        as ever_30_amount_share,
    (ever_60_amount_share, ever_60_amount, originated_amount)
        as ever_60_amount_share,
    (ever_90_amount_share, ever_90_amount, originated_amount)
        as ever_90_amount_share,
    (net_loss_share, lost_amount, originated_amount) as net_loss_share
    into name measure value value, numerator, denominator
),

wanted_speeds as (
    select cells.*
    from slices.speed_rates as cells
    semi join wanted
        on
            cells.segment_by is not distinct from wanted.segment_by
            and cells.age is not distinct from wanted.age
),

speeds as (
    unpivot wanted_speeds
    on
    (loan_cdr, new_default_loans, performing_loans) as loan_cdr,
    (cure_rate, cured_loans, defaulted_loans) as cure_rate,
    (mdr, new_default_amount, performing_amount) as mdr,
    (cdr, new_default_amount, performing_amount) as cdr,
    (smm, prepaid_amount, scheduled_amount) as smm,
    (cpr, prepaid_amount, scheduled_amount) as cpr,
    (net_loss_rate, net_loss_amount, paired_amount) as net_loss_rate,
    (loss_severity, liquidation_loss_amount, liquidated_amount) as loss_severity
    into name measure value value, numerator, denominator
),

rolls as (
    select
        moves.segment_by,
        moves.segment,
        wanted.measure,
        moves.as_of,
        bool_or(moves.is_reported) as is_reported,
        sum(if(moves.move = 'worse' or moves.to_class = 'lost', moves.loans, 0))
            as numerator,
        sum(if(moves.move = 'not_reported', 0, moves.loans)) as denominator,
        numerator / nullif(denominator, 0) as value
    from slices.roll_rates as moves
    inner join wanted
        on
            'roll_from_' || moves.from_class = wanted.measure
            and moves.segment_by is not distinct from wanted.segment_by
            and wanted.age is null
    group by moves.segment_by, moves.segment, wanted.measure, moves.as_of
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
    -- The measure: numerator ÷ denominator. mdr, cdr, loan_cdr, smm, cpr and
    -- net_loss_rate then go to a month or a year, as in marts.speeds.
    value,
    -- The top of the measure's ratio: an amount or a number of loans.
    cast(numerator as decimal(38, 4)) as numerator,
    -- The bottom of the measure's ratio, in the same unit.
    cast(denominator as decimal(38, 4)) as denominator
from together
where value is not null and is_reported
