-- Cells of a triangle that have segments but no total, so that marts.lexis
-- lacks them. Pooling needs every segment of the vintage, each with a weight.
select distinct
    vintage,
    age
from core.triangle_cells
except
select
    vintage,
    age
from core.triangle_totals
