-- The moment whose knowledge the tables show: all that has been loaded. Each
-- mart's macro swaps in an earlier one.
-- Grain: one row.
-- kind: view
select
    -- Files loaded after this moment, in UTC, do not count.
    cast('9999-12-31' as timestamp) as known_at
