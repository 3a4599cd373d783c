-- The rows of `staged`, keeping one of any identical rows in a file. Its
-- columns depend on the kind of source, so they are not named.
-- Grain: load_id × line × cell.
select staged.* -- noqa: AM04
from staged
anti join duplicates
    on
        staged.load_id = duplicates.load_id
        and staged.line = duplicates.line
        and staged.cell = duplicates.cell
        and (duplicates.is_conflict or not duplicates.is_first)
