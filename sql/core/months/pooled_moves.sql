-- core.loan_moves, with loans that made the same move summed into one row. It
-- is the one pass over loan months: every cube and check starts from it. A loan
-- keeps a row of its own if its move involves a default, a missed period or a
-- data check.
-- Grain: loan_key × lender × segment_id × vintage_index × first_index ×
-- term_months × period_index × next_index × entry × outcome × class_before ×
-- risk_class × is_open × is_seen × is_before_maturity × counted_dpd ×
-- dpd_before × worst_dpd × worst_dpd_before × has_new_loss × is_price_missing ×
-- is_loss_lower × is_above_original.
with moves as (
    select
        moves.*,
        moves.is_default
        or moves.dpd_before > policy.default_dpd
        or moves.has_new_loss
        or moves.is_price_missing
        or moves.is_loss_lower
        or moves.is_above_original
        or moves.is_open and (
            moves.period_index < coalesce(moves.next_index - 1, book.last_index)
            or book.has_balances and not moves.has_balance and moves.is_seen
        ) as is_followed
    from core.loan_moves as moves
    cross join core.book as book
    cross join meta.policy as policy
)

select
    -- The loan, if it keeps a row of its own. NULL for a pool of loans.
    if(is_followed, loan_key, null) as loan_key,
    lender,
    segment_id,
    vintage_index,
    first_index,
    term_months,
    period_index,
    next_index,
    entry,
    outcome,
    class_before,
    risk_class,
    is_open,
    is_seen,
    is_before_maturity,
    counted_dpd,
    dpd_before,
    worst_dpd,
    worst_dpd_before,
    has_new_loss,
    is_price_missing,
    is_loss_lower,
    is_above_original,
    -- Loans that made the move. The amounts are their sums.
    count(*) as loans,
    -- Those of them with a scheduled_amount.
    count(scheduled_amount) as scheduled_loans,
    sum(principal_before) as principal_before,
    sum(start_amount) as start_amount,
    sum(drawn_amount) as drawn_amount,
    sum(paid_amount) as paid_amount,
    sum(new_lost_amount) as new_lost_amount,
    sum(exit_amount) as exit_amount,
    sum(principal) as principal,
    sum(exposure) as exposure,
    sum(lost_before) as lost_before,
    sum(scheduled_amount) as scheduled_amount,
    sum(prepaid_amount) as prepaid_amount,
    -- The original principal, or else the exposure, of loans first seen now.
    sum(if(
        period_index = first_index, coalesce(original_principal, exposure), null
    )) as originated_amount,
    -- How many of those have an interest rate.
    count(if(period_index = first_index, interest_rate, null)) as rated_loans,
    -- The sum of their rates, rounded so that the order of rows cannot matter.
    sum(cast(
        if(period_index = first_index, interest_rate, null) as decimal(18, 6)
    )) as interest_rates
from moves
group by
    if(is_followed, loan_key, null), lender, segment_id, vintage_index,
    first_index, term_months, period_index, next_index, entry, outcome,
    class_before, risk_class, is_open, is_seen, is_before_maturity, counted_dpd,
    dpd_before, worst_dpd, worst_dpd_before, has_new_loss, is_price_missing,
    is_loss_lower, is_above_original
