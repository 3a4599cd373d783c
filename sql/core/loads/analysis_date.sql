-- The moment whose knowledge the tables show: all that has been loaded. Each
-- mart's macro swaps in an earlier one, in UTC.
-- Grain: one row.
-- kind: view
select cast('9999-12-31' as timestamp) as known_at -- Later loads do not count.
