-- From each period's opening balance to its closing one, and on to the tape's
-- own total. Read the columns in order: each says whether it adds or takes.
-- The balances, the flows and the tape's total come by three separate routes.
-- Grain: as_of.
-- split: by segment
with balances as (
    select
        slice_id,
        segment_by,
        segment,
        as_of,
        sum(outstanding_loans) as loans,
        sum(outstanding_amount) as amount
    from slices.totals
    group by slice_id, segment_by, segment, as_of
),

-- A loan that is in no mart has no segment, and counts in the whole book alone.
taped as (
    select
        coalesce(members.slice_id, 0) as slice_id,
        tape.period_index,
        sum(tape.loans) as loans,
        sum(tape.principal) as amount,
        sum(if(tape.standing = 'after_closing', tape.loans, 0))
            as closed_loans,
        sum(if(tape.standing = 'after_closing', tape.principal, 0))
            as closed_amount,
        sum(if(tape.standing = 'left_out', tape.loans, 0)) as left_out_loans,
        sum(if(tape.standing = 'left_out', tape.principal, 0))
            as left_out_amount
    from core.tape_cube as tape
    left join slices.members as members on tape.segment_id = members.segment_id
    group by coalesce(members.slice_id, 0), tape.period_index
),

flows as (
    select
        members.slice_id,
        moves.period_index,
        moves.entry,
        moves.outcome,
        sum(moves.loans) as loans,
        sum(moves.start_amount) as started,
        sum(moves.drawn_amount) as drawn,
        sum(moves.paid_amount) as paid,
        sum(moves.new_lost_amount) as lost,
        sum(moves.exit_amount) as exited,
        sum(moves.principal) as held
    from core.flow_cube as moves
    inner join slices.members as members
        on moves.segment_id = members.segment_id
    group by members.slice_id, moves.period_index, moves.entry, moves.outcome
),

moved as (
    select
        slice_id,
        period_index,
        sum(if(entry = 'new_lending', started, 0)) as new_lending,
        sum(if(entry = 'first_seen', started, 0)) as first_seen,
        sum(drawn) as drawn,
        sum(paid) as paid,
        sum(if(outcome = 'repaid', exited, 0)) as paid_off,
        sum(if(outcome in ('sold', 'vanished'), 0, lost)) as written_off,
        sum(if(outcome = 'written_off', exited, 0)) as recovered,
        sum(if(outcome = 'sold', exited, 0)) as sold,
        sum(if(outcome = 'sold', lost, 0)) as sale_loss,
        sum(if(outcome = 'vanished', exited, 0)) as vanished_repaid,
        sum(if(outcome = 'vanished', lost, 0)) as vanished_lost,
        sum(if(outcome = 'carried', held, 0)) as carried,
        sum(if(outcome = 'unseen', held, 0)) as unseen,
        sum(if(outcome = 'empty_balance', held, 0)) as empty_balance,
        sum(if(entry is not null, loans, 0)) as entered_loans,
        sum(if(
            outcome in ('repaid', 'written_off', 'sold', 'vanished'), loans, 0
        )) as exited_loans,
        sum(if(outcome in ('carried', 'unseen'), loans, 0)) as unreported_loans
    from flows
    group by slice_id, period_index
),

lines as (
    select
        balances.segment_by,
        balances.segment,
        balances.as_of,
        periods.is_reported,
        book.is_reconstructed,
        book.has_balances,
        coalesce(lag(balances.amount) over life, 0) as opening,
        coalesce(moved.new_lending, 0) as new_lending,
        coalesce(moved.first_seen, 0) as first_seen,
        coalesce(moved.drawn, 0) as drawdown,
        coalesce(moved.paid, 0) as repayment,
        coalesce(moved.paid_off, 0) as payoff,
        coalesce(moved.written_off, 0) as write_off,
        coalesce(moved.recovered, 0) as recovery,
        coalesce(moved.sold, 0) as sale,
        coalesce(moved.sale_loss, 0) as sale_loss,
        coalesce(moved.vanished_repaid, 0) as vanished_repaid,
        coalesce(moved.vanished_lost, 0) as vanished_lost,
        balances.amount as closing,
        coalesce(moved.carried, 0) as carried,
        coalesce(moved.unseen, 0) as unseen,
        coalesce(moved.empty_balance, 0) as empty_balance,
        coalesce(taped.closed_amount, 0) as after_closing,
        coalesce(taped.left_out_amount, 0) as left_out,
        coalesce(taped.amount, 0) as tape,
        coalesce(lag(balances.loans) over life, 0) as opening_loans,
        coalesce(moved.entered_loans, 0) as entered_loans,
        coalesce(moved.exited_loans, 0) as exited_loans,
        balances.loans as closing_loans,
        coalesce(moved.unreported_loans, 0) as unreported_loans,
        coalesce(taped.closed_loans, 0) as after_closing_loans,
        coalesce(taped.left_out_loans, 0) as left_out_loans,
        coalesce(taped.loans, 0) as tape_loans
    from balances
    cross join core.book as book
    inner join core.periods as periods on balances.as_of = periods.as_of
    left join moved
        on
            balances.slice_id = moved.slice_id
            and periods.period_index = moved.period_index
    left join taped
        on
            balances.slice_id = taped.slice_id
            and periods.period_index = taped.period_index
    window life as (partition by balances.slice_id order by balances.as_of)
),

tied as (
    select
        *,
        closing - opening - new_lending - first_seen - drawdown + repayment
        + payoff + write_off + recovery + sale + sale_loss + vanished_repaid
        + vanished_lost as off_flows,
        tape - closing + carried + unseen + empty_balance - after_closing
        - left_out as off_tape
    from lines
)

select
    segment_by,
    segment,
    as_of,
    -- The closing_amount before; 0 in the first period. Amounts are principal,
    -- and NULL if a tape has no balances.
    if(has_balances, opening, null) as opening_amount,
    -- Plus loans granted in the period, at their original principal.
    if(has_balances, new_lending, null) as new_lending_amount,
    -- Plus older loans that enter as their lender's data starts.
    if(has_balances, first_seen, null) as first_seen_amount,
    -- Plus rises in a loan's balance: drawings and capitalised arrears.
    if(has_balances, drawdown, null) as drawdown_amount,
    -- Less falls in a loan's balance, scheduled or not, short of closing it.
    if(has_balances, repayment, null) as repayment_amount,
    -- Less loans closed as repaid, early or at maturity.
    if(has_balances, payoff, null) as payoff_amount,
    -- Less principal written off, in whole or in part.
    if(has_balances, write_off, null) as write_off_amount,
    -- Less the part of written-off loans that was not lost.
    if(has_balances, recovery, null) as recovery_amount,
    -- Less principal sold, so far as the price covered it.
    if(has_balances, sale, null) as sale_amount,
    -- Less the rest of the principal sold.
    if(has_balances, sale_loss, null) as sale_loss_amount,
    -- Less loans whose rows stopped, presumed repaid.
    if(has_balances, vanished_repaid, null) as vanished_repaid_amount,
    -- Less loans whose rows stopped, presumed lost.
    if(has_balances, vanished_lost, null) as vanished_lost_amount,
    -- Principal outstanding, as in marts.risk_profile.
    if(has_balances, closing, null) as closing_amount,
    -- Less loans with no row, held at their last balance.
    if(has_balances, carried, null) as carried_amount,
    -- Less loans yet to have a row, held at their original principal.
    if(has_balances, unseen, null) as unseen_amount,
    -- Less loans whose row has no balance, held at the last known.
    if(has_balances, empty_balance, null) as empty_balance_amount,
    -- Plus balances that the tape shows on closing rows and later ones.
    if(has_balances, after_closing, null) as after_closing_amount,
    -- Plus rows in no mart: excluded vintages, and rows that match no loan.
    if(has_balances, left_out, null) as left_out_amount,
    -- The sum of the tape's own balances. NULL if no file covers the period.
    if(has_balances and is_reported, tape, null) as tape_amount,
    -- closing_amount less what the opening and the flows give. It should be 0.
    if(has_balances, off_flows, null) as flow_difference,
    -- tape_amount less what the closing and the lines after it give. It should
    -- be 0.
    if(has_balances and is_reported, off_tape, null) as tape_difference,
    -- The closing_loans before; 0 in the first period.
    cast(opening_loans as bigint) as opening_loans,
    -- Plus loans granted or first seen.
    cast(entered_loans as bigint) as entered_loans,
    -- Less loans repaid, written off, sold or vanished.
    cast(exited_loans as bigint) as exited_loans,
    -- Loans open, as in marts.risk_profile.
    cast(closing_loans as bigint) as closing_loans,
    -- Less open loans with no row: carried or unseen.
    cast(unreported_loans as bigint) as unreported_loans,
    -- Plus closing rows and later ones.
    cast(after_closing_loans as bigint) as after_closing_loans,
    -- Plus rows in no mart.
    cast(left_out_loans as bigint) as left_out_loans,
    -- The tape's own count of loans. NULL if no file covers the period.
    cast(if(is_reported, tape_loans, null) as bigint) as tape_loans,
    -- Whether both differences are 0, and the counts add up in the same way.
    (not has_balances or off_flows = 0 and off_tape = 0)
    and closing_loans = opening_loans + entered_loans - exited_loans
    and tape_loans
    = closing_loans - unreported_loans + after_closing_loans + left_out_loans
        as is_tied,
    -- False where no file covers the period, so that every loan is carried.
    is_reported,
    is_reconstructed
from tied
