-- What each vintage has earned and lost so far. Amounts are to date and add up
-- across vintages at one as_of. To pool a rate, sum its numerator and
-- denominator. It is empty unless a source gives interest, fees or recoveries.
-- Grain: vintage × as_of.
-- split: by segment
with totals as (
    select
        earnings.* replace (
            sum(earnings.interest_amount) over life as interest_amount,
            sum(earnings.fee_amount) over life as fee_amount,
            sum(earnings.lost_amount) over life as lost_amount,
            sum(earnings.recovered_amount) over life as recovered_amount,
            sum(earnings.funding_amount) over life as funding_amount,
            sum(earnings.servicing_amount) over life as servicing_amount,
            sum(earnings.net_income) over life as net_income
        ),
        cast(
            sum(earnings.earning_amount) over life
            * policy.months_per_period / 12 as decimal(38, 8)
        ) as principal_years
    from slices.earnings as earnings
    cross join meta.policy as policy
    window life as (
        partition by earnings.slice_id, earnings.vintage order by earnings.age
    )
)

select
    totals.segment_by,
    totals.segment,
    totals.vintage,
    totals.as_of,
    totals.age,
    totals.originated_loans,
    totals.originated_amount,
    totals.outstanding_amount,
    -- Principal now in default. It is in no loss until it is written off.
    totals.default_amount,
    -- Each month's opening principal over 12, summed: what the yearly rates are
    -- a share of. In a quarterly book it is estimated from the quarters' ends.
    totals.principal_years,
    -- Interest received. NULL unless it is known of every loan.
    if(totals.has_interest, totals.interest_amount, null) as interest_amount,
    -- Fees received. NULL if no source gives them.
    if(totals.has_fees, totals.fee_amount, null) as fee_amount,
    -- Interest and fees.
    if(totals.has_interest, totals.interest_amount + totals.fee_amount, null)
        as income_amount,
    -- The gross loss: principal written off, or sold net of the proceeds.
    totals.lost_amount,
    -- What has come back of it. NULL if no source gives recoveries.
    if(totals.has_recoveries, totals.recovered_amount, null)
        as recovered_amount,
    -- The net loss: lost_amount less any recovered_amount.
    totals.lost_amount - totals.recovered_amount as net_lost_amount,
    -- The cost of funds, at [returns] funding_rate.
    totals.funding_amount,
    -- The cost of servicing, at [returns] servicing_rate and servicing_cost.
    totals.servicing_amount,
    -- income_amount less net_lost_amount and both costs.
    if(totals.has_interest, totals.net_income, null) as net_income_amount,
    -- lost_amount ÷ originated_amount.
    totals.lost_amount / nullif(totals.originated_amount, 0)
        as gross_loss_share,
    -- net_lost_amount ÷ originated_amount.
    (totals.lost_amount - totals.recovered_amount)
    / nullif(totals.originated_amount, 0) as net_loss_share,
    -- The yield, a year: income_amount ÷ principal_years.
    if(totals.has_interest, totals.interest_amount + totals.fee_amount, null)
    / nullif(totals.principal_years, 0) as annual_yield,
    -- The net loss, a year: net_lost_amount ÷ principal_years.
    (totals.lost_amount - totals.recovered_amount)
    / nullif(totals.principal_years, 0) as annual_loss_rate,
    -- The margin, a year: net_income_amount ÷ principal_years.
    if(totals.has_interest, totals.net_income, null)
    / nullif(totals.principal_years, 0) as annual_net_return,
    -- The internal rate of return of the cash flows after costs, with what is
    -- still owed counted in full: a period's rate times the periods in a year.
    -- It is given at each whole year of age, and at the latest date.
    -- Cannot be pooled.
    rates.cash_flow_return,
    -- Whether originated_loans is below [monitoring] min_loans.
    totals.originated_loans < monitoring.min_loans as is_thin,
    totals.is_survivors_only,
    totals.is_reconstructed
from totals
left join slices.cash_flow_returns as rates
    on
        totals.slice_id = rates.slice_id
        and totals.vintage = rates.vintage
        and totals.age = rates.age
cross join meta.monitoring as monitoring
