-- Defaults, cures, prepayments and losses in each period. All rates except
-- loss_severity rest on paired loans: those observed at both ends of the
-- period.
-- Grain: segment_by × segment × as_of × vintage, with no vintage on the row for
-- all vintages together.
with moves as (
    select
        members.slice_id,
        flows.*
    from core.flow_cube as flows
    inner join slices.members as members
        on flows.segment_id = members.segment_id
),

by_vintage as (
    select
        slice_id,
        vintage_index,
        period_index,
        sum(if(is_paired, start_amount, 0)) as paired_amount,
        sum(if(is_paired and not was_default, loans, 0)) as performing_loans,
        sum(if(is_paired and not was_default, start_amount, 0))
            as performing_amount,
        sum(if(is_paired and is_new_default, loans, 0)) as new_default_loans,
        sum(if(is_paired and is_new_default, start_amount, 0))
            as new_default_amount,
        sum(if(is_new_default and not is_paired, loans, 0))
            as unpaired_default_loans,
        sum(if(is_paired and was_default, loans, 0)) as defaulted_loans,
        sum(if(is_paired and is_cure, loans, 0)) as cured_loans,
        sum(scheduled_loans) as scheduled_loans,
        sum(scheduled_amount) as scheduled_amount,
        sum(prepaid_amount) as prepaid_amount,
        sum(if(is_paired, new_lost_amount, 0)) as net_loss_amount,
        sum(if(is_paired, 0, new_lost_amount)) as unpaired_loss_amount,
        sum(if(is_liquidation, exposure + lost_before, 0)) as liquidated_amount,
        sum(if(is_liquidation, new_lost_amount + lost_before, 0))
            as liquidation_loss_amount
    from moves
    group by slice_id, vintage_index, period_index
),

labels as (
    select distinct
        slice_id,
        segment_by,
        segment
    from slices.members
),

sums as (
    select
        slice_id,
        period_index,
        vintage_index,
        sum(paired_amount) as paired_amount,
        sum(performing_loans) as performing_loans,
        sum(performing_amount) as performing_amount,
        sum(new_default_loans) as new_default_loans,
        sum(new_default_amount) as new_default_amount,
        sum(unpaired_default_loans) as unpaired_default_loans,
        sum(defaulted_loans) as defaulted_loans,
        sum(cured_loans) as cured_loans,
        sum(scheduled_loans) as scheduled_loans,
        sum(scheduled_amount) as scheduled_amount,
        sum(prepaid_amount) as prepaid_amount,
        sum(net_loss_amount) as net_loss_amount,
        sum(unpaired_loss_amount) as unpaired_loss_amount,
        sum(liquidated_amount) as liquidated_amount,
        sum(liquidation_loss_amount) as liquidation_loss_amount
    from by_vintage
    group by slice_id, period_index, rollup (vintage_index)
),

rates as (
    select
        sums.*,
        book.has_balances,
        book.is_reconstructed,
        policy.months_per_period,
        12 / policy.months_per_period as periods_a_year,
        sums.new_default_loans / nullif(sums.performing_loans, 0) as loan_rate,
        if(
            book.has_balances,
            sums.new_default_amount / nullif(sums.performing_amount, 0),
            null
        ) as default_rate,
        sums.prepaid_amount / nullif(sums.scheduled_amount, 0) as prepaid_rate
    from sums
    cross join core.book as book
    cross join meta.policy as policy
)

select
    labels.segment_by,
    labels.segment,
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    periods.as_of,
    -- Months, or quarters, since the vintage: 0 in the period of granting.
    rates.period_index - rates.vintage_index as age,
    -- Paired loans that began the period out of default. A loan is paired if it
    -- was observed at both ends of the period.
    cast(rates.performing_loans as bigint) as performing_loans,
    -- Their opening principal. Amounts are NULL if a tape has no balances.
    if(rates.has_balances, rates.performing_amount, null) as performing_amount,
    -- Those that ended it in default or with a loss. A cured loan counts again.
    cast(rates.new_default_loans as bigint) as new_default_loans,
    -- Their opening principal.
    if(rates.has_balances, rates.new_default_amount, null)
        as new_default_amount,
    -- New defaults that no rate includes, since they were found on a loan's
    -- first row or after a missed period.
    cast(rates.unpaired_default_loans as bigint) as unpaired_default_loans,
    -- Monthly default rate:
    -- 1 − (1 − new_default_amount ÷ performing_amount)
    -- ^ (1 ÷ months_per_period).
    1 - power(1 - rates.default_rate, rates.periods_a_year / 12) as mdr,
    -- Constant default rate, a year:
    -- 1 − (1 − new_default_amount ÷ performing_amount)
    -- ^ (12 ÷ months_per_period).
    1 - power(1 - rates.default_rate, rates.periods_a_year) as cdr,
    -- Constant default rate by count, a year:
    -- 1 − (1 − new_default_loans ÷ performing_loans)
    -- ^ (12 ÷ months_per_period).
    1 - power(1 - rates.loan_rate, rates.periods_a_year) as loan_cdr,
    -- Paired loans that began the period in default.
    cast(rates.defaulted_loans as bigint) as defaulted_loans,
    -- Those that ended it open and out of default, with no new loss.
    cast(rates.cured_loans as bigint) as cured_loans,
    -- cured_loans ÷ defaulted_loans, for the period: not annualised.
    rates.cured_loans / nullif(rates.defaulted_loans, 0) as cure_rate,
    -- Those of performing_loans with a known term, rate and balances.
    cast(if(rates.has_balances, rates.scheduled_loans, 0) as bigint)
        as scheduled_loans,
    -- Their opening principal less the principal due. NULL if there are none.
    if(rates.has_balances, rates.scheduled_amount, null) as scheduled_amount,
    -- Principal that they paid ahead of schedule, in part or in full.
    if(rates.has_balances, rates.prepaid_amount, null) as prepaid_amount,
    -- Single monthly mortality:
    -- 1 − (1 − prepaid_amount ÷ scheduled_amount) ^ (1 ÷ months_per_period).
    if(
        rates.has_balances,
        1 - power(1 - rates.prepaid_rate, rates.periods_a_year / 12),
        null
    ) as smm,
    -- Constant prepayment rate, a year:
    -- 1 − (1 − prepaid_amount ÷ scheduled_amount) ^ (12 ÷ months_per_period).
    if(
        rates.has_balances,
        1 - power(1 - rates.prepaid_rate, rates.periods_a_year),
        null
    ) as cpr,
    -- Opening principal of all paired loans.
    if(rates.has_balances, rates.paired_amount, null) as paired_amount,
    -- Principal that they lost in the period, net of sale proceeds.
    if(rates.has_balances, rates.net_loss_amount, null) as net_loss_amount,
    -- The period's other losses: those found on a loan's first row, or after a
    -- missed period.
    if(rates.has_balances, rates.unpaired_loss_amount, null)
        as unpaired_loss_amount,
    -- Net loss, a year:
    -- net_loss_amount ÷ paired_amount × 12 ÷ months_per_period.
    if(
        rates.has_balances,
        rates.net_loss_amount / nullif(rates.paired_amount, 0)
        * rates.periods_a_year,
        null
    ) as net_loss_rate,
    -- Principal of loans closed in the period from default or with a loss,
    -- before any write-off. Vanished loans and unpriced sales are left out.
    if(rates.has_balances, rates.liquidated_amount, null) as liquidated_amount,
    -- All that those loans lost, earlier part write-offs included.
    if(rates.has_balances, rates.liquidation_loss_amount, null)
        as liquidation_loss_amount,
    -- liquidation_loss_amount ÷ liquidated_amount.
    if(
        rates.has_balances,
        rates.liquidation_loss_amount / nullif(rates.liquidated_amount, 0),
        null
    ) as loss_severity,
    -- False where no file covers the period, so that it has no rates.
    periods.is_reported,
    rates.is_reconstructed,
    -- The period's length in months, 1 or 3, for annualising a pooled rate.
    rates.months_per_period
from rates
inner join labels on rates.slice_id = labels.slice_id
inner join core.periods as periods on rates.period_index = periods.period_index
left join core.periods as vintages
    on rates.vintage_index = vintages.period_index
