-- Loan months as sums that add up across vintages, segments and classes.
-- An open class holds its stock at the period's end. A closed class holds the
-- loans that closed in the period; the other marts carry them forward.
-- Grain: vintage × period × segment_id × risk class that has loans.
with flagged as (
    select
        months.*,
        segments.segment_id,
        case
            when months.risk_class in ('repaid', 'lost')
                then months.period_index
            else coalesce(months.next_index - 1, book.last_index)
        end as held_to,
        months.counted_dpd > policy.lexis_dpd as is_late,
        months.worst_dpd > policy.default_dpd
        and months.worst_dpd_before <= policy.default_dpd as is_first_default,
        months.worst_dpd > policy.lexis_dpd
        and months.worst_dpd_before <= policy.lexis_dpd as is_first_late
    from core.loan_months as months
    inner join core.loan_segments as segments
        on months.loan_key = segments.loan_key
    cross join core.book as book
    cross join meta.policy as policy
),

-- A stock holds through a gap. A flow belongs to the period of its row.
held as (
    select
        *,
        unnest(generate_series(period_index, held_to)) as shown_index
    from flagged
),

cells as (
    select
        vintage_index,
        shown_index,
        segment_id,
        risk_class,
        count(*) as loans,
        sum(principal) as outstanding_amount,
        count(*) filter (where is_default) as default_loans,
        sum(if(is_default, principal, 0)) as default_amount,
        count(*) filter (where is_late) as late_loans,
        sum(if(is_late, principal, 0)) as late_amount,
        sum(if(shown_index = period_index, new_lost_amount, 0))
            as new_lost_amount,
        count(*) filter (where shown_index = period_index and is_first_default)
            as first_default_loans,
        sum(if(shown_index = period_index and is_first_default, exposure, 0))
            as first_default_amount,
        count(*) filter (where shown_index = period_index and is_first_late)
            as first_late_loans,
        sum(if(shown_index = period_index and is_first_late, exposure, 0))
            as first_late_amount
    from held
    group by vintage_index, shown_index, segment_id, risk_class
)

select
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    periods.as_of,
    -- Months, or quarters, since the vintage: 0 in the period of granting.
    cast(cells.shown_index - cells.vintage_index as integer) as age,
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
inner join core.periods as periods on cells.shown_index = periods.period_index
cross join core.book as book
