-- The good rows of `staged`, with one of each file's identical twins.
-- Its columns depend on the kind of source, so they are not named.
-- Grain: row.
select staged.* -- noqa: AM04
from staged
where
    staged.problem is null
    and not exists (
        select 1
        from duplicates
        where
            duplicates.load_id = staged.load_id
            and duplicates.line = staged.line
            and duplicates.cell = staged.cell
            and (duplicates.is_conflict or not duplicates.is_first)
    )
