-- First defaults and prepayments among loans at risk, which apc.hazard reads.
-- Grain: vintage × period, with a loan at risk or an undated default.
-- split: by segment
-- kind: view
with sums as (
    select
        members.segment_by,
        members.segment,
        cells.vintage_index,
        cells.period_index,
        sum(cells.at_risk) as at_risk,
        sum(cells.at_risk_with_term) as at_risk_with_term,
        sum(cells.defaults) as defaults,
        sum(cells.prepayments) as prepayments,
        sum(cells.maturities) as maturities,
        sum(cells.other_exits) as other_exits,
        sum(cells.undated_defaults) as undated_defaults,
        sum(cells.at_risk_amount) as at_risk_amount,
        sum(cells.default_amount) as default_amount,
        sum(cells.prepayment_amount) as prepayment_amount
    from core.hazard_cube as cells
    inner join slices.members as members
        on cells.segment_id = members.segment_id
    group by
        members.segment_by, members.segment,
        cells.vintage_index, cells.period_index
)

select
    sums.segment_by,
    sums.segment,
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    periods.period,
    -- Months, or quarters, since the vintage: 0 in the period of granting.
    cast(sums.period_index - sums.vintage_index as integer) as age,
    -- Loans that had never defaulted, and were observed at both ends of the
    -- period, or were granted in it and observed at its end.
    cast(sums.at_risk as bigint) as at_risk,
    -- Those whose first default or loss came in the period.
    cast(sums.defaults as bigint) as defaults,
    -- Those repaid in full before the last period of their term. NULL where no
    -- loan at risk has a term.
    cast(if(sums.at_risk_with_term > 0, sums.prepayments, null) as bigint)
        as prepayments,
    -- Those repaid in the last period of their term, or later. NULL where no
    -- loan at risk has a term.
    cast(if(sums.at_risk_with_term > 0, sums.maturities, null) as bigint)
        as maturities,
    -- Those sold with no loss, or repaid with no term known.
    cast(sums.other_exits as bigint) as other_exits,
    -- Loans at risk whose term is known: the exposure to prepayment.
    cast(sums.at_risk_with_term as bigint) as at_risk_with_term,
    -- First defaults that no rate includes, since the loan was not observed a
    -- period earlier.
    cast(sums.undated_defaults as bigint) as undated_defaults,
    -- defaults ÷ at_risk. Do not average it: sum the two counts.
    sums.defaults / nullif(sums.at_risk, 0) as default_hazard,
    -- prepayments ÷ at_risk_with_term. Do not average it: sum the two counts.
    sums.prepayments / nullif(sums.at_risk_with_term, 0) as prepayment_hazard,
    -- Opening principal of the loans at risk; at age 0, the original. Amounts
    -- are NULL if a tape has no balances.
    if(book.has_balances, sums.at_risk_amount, null) as at_risk_amount,
    -- Opening principal of the defaults.
    if(book.has_balances, sums.default_amount, null) as default_amount,
    -- Opening principal of the prepayments.
    if(
        book.has_balances and sums.at_risk_with_term > 0,
        sums.prepayment_amount,
        null
    ) as prepayment_amount,
    book.is_reconstructed
from sums
inner join core.periods as vintages
    on sums.vintage_index = vintages.period_index
inner join core.periods as periods on sums.period_index = periods.period_index
cross join core.book as book
