-- The forborne loans of each vintage at each date. It is empty unless a tape
-- has is_forborne, or a loan replaces another.
-- Grain: vintage × as_of.
-- split: by segment
with sums as (
    select
        members.slice_id,
        eased.vintage_index,
        eased.period_index,
        sum(eased.forborne_loans) as forborne_loans,
        sum(eased.forborne_amount) as forborne_amount,
        sum(eased.forborne_default_loans) as forborne_default_loans,
        sum(eased.forborne_default_amount) as forborne_default_amount,
        sum(eased.restructured_loans) as restructured_loans,
        sum(eased.restructured_amount) as restructured_amount,
        sum(eased.first_forborne_loans) as first_forborne_loans
    from core.forbearance_cube as eased
    inner join slices.members as members
        on eased.segment_id = members.segment_id
    group by members.slice_id, eased.vintage_index, eased.period_index
),

cells as (
    select
        totals.*,
        coalesce(sums.forborne_loans, 0) as forborne_loans,
        coalesce(sums.forborne_amount, 0) as forborne_amount,
        coalesce(sums.forborne_default_loans, 0) as forborne_default_loans,
        coalesce(sums.forborne_default_amount, 0) as forborne_default_amount,
        coalesce(sums.restructured_loans, 0) as restructured_loans,
        coalesce(sums.restructured_amount, 0) as restructured_amount,
        sum(coalesce(sums.first_forborne_loans, 0)) over (
            partition by totals.slice_id, totals.vintage order by totals.age
        ) as ever_forborne_loans
    from slices.totals as totals
    inner join core.periods as vintages on totals.vintage = vintages.period
    left join sums
        on
            totals.slice_id = sums.slice_id
            and vintages.period_index = sums.vintage_index
            and vintages.period_index + totals.age = sums.period_index
    where
        exists (select 1 from core.forbearance_cube)
        or exists (
            select 1 from core.loan_loads as loads
            where list_contains(loads.fields, 'is_forborne')
        )
)

select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    originated_loans,
    outstanding_loans,
    outstanding_amount,
    -- Open loans that are flagged as forborne, or have been restructured.
    cast(forborne_loans as bigint) as forborne_loans,
    -- Their principal. Amounts are NULL if a tape has no balances.
    if(has_balances, forborne_amount, null) as forborne_amount,
    -- Forborne loans that are in default.
    cast(forborne_default_loans as bigint) as forborne_default_loans,
    -- Principal that is both forborne and in default.
    if(has_balances, forborne_default_amount, null) as forborne_default_amount,
    -- Forborne loans that a new loan has replaced.
    cast(restructured_loans as bigint) as restructured_loans,
    -- What is owed on the loans that replaced them.
    if(has_balances, restructured_amount, null) as restructured_amount,
    -- Loans that have been forborne at any date so far, open or not.
    cast(ever_forborne_loans as bigint) as ever_forborne_loans,
    -- forborne_amount ÷ outstanding_amount. NULL if nothing is outstanding.
    forborne_amount / nullif(outstanding_amount, 0) as forborne_ratio,
    -- forborne_loans ÷ outstanding_loans. NULL if no loan is open.
    forborne_loans / nullif(outstanding_loans, 0) as forborne_loan_ratio,
    is_survivors_only,
    is_reported
from cells
