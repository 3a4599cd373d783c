-- The history of breaches: first seen, still open, cleared.
-- Grain: limit_name × measure × segment_by × segment × vintage × age ×
-- first_seen_at, so a breach that clears and comes back has two rows.
-- kind: view
select
    -- The name of the [[limit]] in the config.
    limit_name,
    -- The rate that the limit watches, such as `npl_ratio`.
    measure,
    segment_by,
    segment,
    vintage,
    age,
    owner,
    level,
    worst_level,
    -- The measure when the breach was last seen. Cannot be pooled. Its sums, as
    -- they now stand, are in marts.limit_readings.
    value,
    -- The warning or alarm level that `value` passed. Cannot be pooled.
    threshold,
    first_as_of,
    last_as_of,
    first_seen_at,
    -- Whether the latest build still found it.
    cleared_at is null as is_open,
    cleared_at,
    cleared_because,
    -- The key of marts.dim_segment. NULL for the whole book.
    left(md5(segment_by || chr(31) || segment), 12) as segment_key
from meta.breaches
