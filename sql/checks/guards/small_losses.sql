-- Any loss above materiality is a default of the whole loan. If these are
-- remainders waived at payoff, set materiality under [policy] to cover them.
select
    -- NULL: it is about the whole book.
    cast(null as varchar) as subject,
    -- How many loans, and the largest loss.
    concat(
        sum(moves.loans), ' loans that were not late count as defaults for a ',
        'loss under 0.5% of their balance, ',
        cast(max(moves.new_lost_amount) as decimal(38, 2)), ' at most'
    ) as evidence,
    -- Never: it only warns.
    false as is_certain
from core.pooled_moves as moves
where
    moves.has_new_loss
    and moves.outcome in ('repaid', 'written_off')
    and moves.worst_dpd_before <= 30
    and moves.new_lost_amount > 0
    and moves.new_lost_amount * 200 < moves.principal_before
group by moves.has_new_loss
