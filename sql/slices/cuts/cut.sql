-- The cut of the book that a table macro asks for. The stored tables have none,
-- and the macro swaps in its own, from cut_of().
-- Grain: one row.
-- kind: view
select cast(null as varchar) as asked -- As JSON. NULL: the usual slices.
