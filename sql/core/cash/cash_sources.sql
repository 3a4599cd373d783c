-- Which cash each source tells of. A total to date that falls once for every
-- five rises or oftener is no such total, and is not used.
-- Grain: source.
with given as (
    select
        source,
        bool_or(
            kind = 'schedule' or list_contains(fields, 'recovered')
            or list_contains(for_the_month, 'lost_principal')
        ) as has_recoveries,
        bool_or(
            list_contains(fields, 'interest_paid')
            or list_contains(fields, 'interest_due')
        ) as has_interest,
        bool_or(
            list_contains(fields, 'fees_paid')
            or list_contains(fields, 'fees_due')
        ) as has_fees
    from core.loan_loads
    group by source
),

fallen as (
    select
        source,
        5 * count(if(fallen_column = 'recovered', 1, null))
        > sum(recovery_rows) as recoveries_fall,
        5 * count(if(fallen_column = 'interest_paid', 1, null))
        > sum(interest_rows) as interest_falls,
        5 * count(if(fallen_column = 'fees_paid', 1, null))
        > sum(fee_rows) as fees_fall
    from core.pooled_cash
    group by source
)

select
    given.source,
    -- Whether it gives recoveries.
    given.has_recoveries is true and fallen.recoveries_fall is not true
        as has_recoveries,
    -- Whether it gives interest.
    given.has_interest and fallen.interest_falls is not true as has_interest,
    -- Whether it gives fees.
    given.has_fees and fallen.fees_fall is not true as has_fees
from given
left join fallen on given.source = fallen.source
