-- The moment after which loads are ignored. The stored tables have none, and
-- each mart's macro swaps in the analysis date that it is given, in UTC.
-- Grain: one row.
-- kind: view
select cast(null as timestamp) as known_at -- NULL: every load counts.
