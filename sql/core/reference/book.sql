-- The book's span, and what kind of data it rests on.
-- Grain: one row.
select
    -- The first period with data. No cell is earlier.
    min(reported.period_index) as first_index,
    -- The last period with data. Closed loans stay in their vintage until then.
    max(reported.period_index) as last_index,
    (select balances.has_balances from core.balances as balances)
        as has_balances,
    -- Whether any history was rebuilt from outcomes, in which cures are unseen.
    exists(select 1 from core.outcomes) as is_reconstructed,
    -- The days past due that a loss or the status `default` counts as. It is
    -- the most that a tape may state, so it passes every threshold.
    99999 as default_event_dpd
from core.reported_periods as reported
