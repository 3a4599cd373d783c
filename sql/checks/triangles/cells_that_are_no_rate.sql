-- Cells of a triangle below 0 or above 1. The report takes them for fractions:
-- write 1.2% with its sign, or divide by 100 in `columns`.
select
    segment,
    vintage,
    age,
    value
from core.triangle_cells
where value not between 0 and 1
