-- From each period's opening balance to its closing one, and on to the tape's
-- own total. Read the columns in order: each says whether it adds or takes.
-- Grain: attribute × segment × period.
-- Each attribute covers the whole book, so filter to one before summing.
-- kind: view
select
    segment_by,
    segment,
    as_of,
    opening_amount,
    new_lending_amount,
    first_seen_amount,
    drawdown_amount,
    repayment_amount,
    payoff_amount,
    write_off_amount,
    recovery_amount,
    sale_amount,
    sale_loss_amount,
    vanished_repaid_amount,
    vanished_lost_amount,
    closing_amount,
    carried_amount,
    unseen_amount,
    empty_balance_amount,
    after_closing_amount,
    left_out_amount,
    tape_amount,
    flow_difference,
    tape_difference,
    opening_loans,
    entered_loans,
    exited_loans,
    closing_loans,
    unreported_loans,
    after_closing_loans,
    left_out_loans,
    tape_loans,
    is_tied,
    is_reported,
    is_reconstructed,
    -- The key of marts.dim_segment.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from slices.reconciliation
where segment_by is not null
order by segment_by, segment, as_of
