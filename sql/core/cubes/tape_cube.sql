-- The totals of the tapes themselves, which marts.reconciliation checks the
-- marts against.
-- Grain: segment_id × period_index × standing.
select
    segment_id,
    period_index,
    standing,
    -- Rows on the tape.
    count(*) as loans,
    sum(principal) as principal
from core.tape_rows
group by segment_id, period_index, standing
