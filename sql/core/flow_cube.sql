-- Loan moves as sums that add up across every key. The columns are those of
-- core.loan_moves. Amounts mean nothing unless core.book has balances.
-- Grain: lender × segment_id × vintage × period × kind of move.
select
    moves.lender,
    segments.segment_id,
    moves.vintage_index,
    moves.period_index,
    moves.entry,
    moves.outcome,
    moves.from_class,
    moves.to_class,
    moves.was_default,
    moves.is_new_default,
    moves.is_cure,
    moves.is_liquidation,
    moves.stage_before,
    moves.stage,
    -- Whether the loans were observed at both ends of the period.
    moves.from_class is not null and moves.to_class <> 'not_reported'
        as is_paired,
    -- Loans that made the move.
    count(*) as loans,
    -- Those of them with a scheduled_amount.
    count(moves.scheduled_amount) as scheduled_loans,
    sum(moves.start_amount) as start_amount,
    sum(moves.drawn_amount) as drawn_amount,
    sum(moves.paid_amount) as paid_amount,
    sum(moves.new_lost_amount) as new_lost_amount,
    sum(moves.exit_amount) as exit_amount,
    sum(moves.principal) as principal,
    sum(moves.exposure) as exposure,
    sum(moves.lost_before) as lost_before,
    sum(moves.scheduled_amount) as scheduled_amount,
    sum(moves.prepaid_amount) as prepaid_amount
from core.loan_moves as moves
inner join core.loan_segments as segments on moves.loan_key = segments.loan_key
group by
    moves.lender, segments.segment_id, moves.vintage_index, moves.period_index,
    moves.entry, moves.outcome, moves.from_class, moves.to_class,
    moves.was_default, moves.is_new_default, moves.is_cure,
    moves.is_liquidation, moves.stage_before, moves.stage
