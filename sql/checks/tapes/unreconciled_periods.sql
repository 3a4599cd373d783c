-- Periods in which the marts do not tie to the tape, or the flows do not lead
-- from the opening balance to the closing one. Do not rely on their figures.
select
    as_of,
    flow_difference,
    tape_difference
from marts.reconciliation
where not is_tied
