-- Interest to date rises with each payment, and a month's own interest seldom
-- does. If it is read as the wrong one, every yield is far out. A source lists
-- interest_paid in for_the_month only if it is each month's own amount.
-- severity: warning
with counted as (
    select
        source,
        sum(compared_rows) as compared,
        sum(risen_rows) as risen
    from core.pooled_cash
    group by source
),

settings as (
    select
        loads.source,
        bool_or(cash.has_monthly_interest) as is_monthly
    from core.loan_loads as loads
    inner join core.cash_loads as cash on loads.load_id = cash.load_id
    group by loads.source
)

select
    -- The source.
    counted.source as subject,
    -- How its column is read, and how often it rises.
    concat(
        'interest_paid of source ', counted.source, ' is read as ',
        if(settings.is_monthly, 'the month''s own amount', 'a total to date'),
        ', and rises on ', counted.risen, ' of ', counted.compared, ' rows'
    ) as evidence,
    -- Never: loans may pay yearly, and balances may grow.
    false as is_certain
from counted
inner join settings on counted.source = settings.source
inner join core.cash_sources as sources on counted.source = sources.source
where
    sources.has_interest and counted.compared >= 20
    and if(
        settings.is_monthly,
        counted.risen > 0.9 * counted.compared,
        counted.risen < 0.05 * counted.compared
    )
