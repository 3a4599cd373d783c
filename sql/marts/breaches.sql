-- The history of breaches: first seen, still open, cleared.
-- Grain: spell in which refreshes found a limit breached.
-- kind: view
select
    limit_name,
    measure,
    segment_by,
    segment,
    vintage,
    age,
    owner,
    level,
    worst_level,
    value,
    threshold,
    first_as_of,
    last_as_of,
    first_seen_at,
    -- Whether the latest build still found it.
    cleared_at is null as is_open,
    cleared_at,
    cleared_because
from meta.breaches
