-- Loan months as sums that add up across vintages, segments and classes.
-- An open class holds its stock at the period's end. A closed class holds the
-- loans that closed in the period; the other marts carry them forward.
-- Grain: vintage × as_of × segment_id × risk_class, for classes that have
-- loans.
with held as (
    select
        vintage_index,
        period_index,
        segment_id,
        risk_class,
        counted_dpd,
        loans,
        principal,
        worst_dpd_before,
        worst_dpd,
        exposure,
        new_lost_amount
    from core.pooled_moves

    union all

    -- A loan that misses a period keeps its balance and class, but adds no new
    -- default or loss.
    select
        vintage_index,
        period_index,
        segment_id,
        risk_class,
        counted_dpd,
        1 as loans,
        principal,
        0 as worst_dpd_before,
        0 as worst_dpd,
        0 as exposure,
        0 as new_lost_amount
    from core.carried_moves
),

flagged as (
    select
        held.*,
        held.counted_dpd > policy.default_dpd as is_default,
        held.counted_dpd > policy.lexis_dpd as is_late,
        held.worst_dpd > policy.default_dpd
        and held.worst_dpd_before <= policy.default_dpd as is_first_default,
        held.worst_dpd > policy.lexis_dpd
        and held.worst_dpd_before <= policy.lexis_dpd as is_first_late
    from held
    cross join meta.policy as policy
),

cells as (
    select
        vintage_index,
        period_index,
        segment_id,
        risk_class,
        cast(sum(loans) as bigint) as loans,
        sum(principal) as outstanding_amount,
        cast(sum(if(is_default, loans, 0)) as bigint) as default_loans,
        sum(if(is_default, principal, 0)) as default_amount,
        cast(sum(if(is_late, loans, 0)) as bigint) as late_loans,
        sum(if(is_late, principal, 0)) as late_amount,
        sum(new_lost_amount) as new_lost_amount,
        cast(sum(if(is_first_default, loans, 0)) as bigint)
            as first_default_loans,
        sum(if(is_first_default, exposure, 0)) as first_default_amount,
        cast(sum(if(is_first_late, loans, 0)) as bigint) as first_late_loans,
        sum(if(is_first_late, exposure, 0)) as first_late_amount
    from flagged
    group by vintage_index, period_index, segment_id, risk_class
)

select
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    periods.as_of,
    -- Months, or quarters, since the vintage: 0 in the period of granting.
    cast(cells.period_index - cells.vintage_index as integer) as age,
    cells.segment_id,
    cells.risk_class,
    -- Loans open in the class, or closed into it in the period.
    cells.loans,
    -- Principal outstanding. Amounts are NULL if a tape has no balances.
    if(book.has_balances, cells.outstanding_amount, null) as outstanding_amount,
    -- Open loans now in default.
    cells.default_loans,
    -- Principal now in default.
    if(book.has_balances, cells.default_amount, null) as default_amount,
    -- Principal written off, or sold net of the proceeds, in the period.
    if(book.has_balances, cells.new_lost_amount, null) as new_lost_amount,
    -- Loans whose first default or loss is in the period.
    cells.first_default_loans,
    -- Their principal at that time.
    if(book.has_balances, cells.first_default_amount, null)
        as first_default_amount,
    -- As default_loans, at the policy's lexis_dpd.
    cells.late_loans,
    -- As default_amount, at the policy's lexis_dpd.
    if(book.has_balances, cells.late_amount, null) as late_amount,
    -- As first_default_loans, at the policy's lexis_dpd.
    cells.first_late_loans,
    -- As first_default_amount, at the policy's lexis_dpd.
    if(book.has_balances, cells.first_late_amount, null) as first_late_amount
from cells
inner join core.periods as vintages
    on cells.vintage_index = vintages.period_index
inner join core.periods as periods on cells.period_index = periods.period_index
cross join core.book as book
