-- The whole book's triangle: as stated, or else pooled by weight. A cell that
-- lacks one of its vintage's segments is left out, since it would cover only
-- part of the book.
-- Grain: vintage × period.
-- kind: view
with vintages as (
    select
        vintage,
        count(distinct segment) as segments
    from core.triangle_cells
    group by vintage
    having count(segment) = count(*)
),

book as (
    select count(distinct segment) as segments from core.triangle_cells
)

select
    vintage,
    period,
    age,
    value,
    weight
from core.triangle_cells
where segment is null

union all

select
    cells.vintage,
    cells.period,
    cells.age,
    case
        when count(*) = 1 then min(cells.value)
        else sum(cells.value * cells.weight) / sum(cells.weight)
    end as value,
    sum(cells.weight) as weight
from core.triangle_cells as cells
inner join vintages on cells.vintage = vintages.vintage
cross join book
group by
    cells.vintage, cells.period, cells.age, vintages.segments, book.segments
having
    count(*) = vintages.segments
    and (
        count(cells.weight) = count(*) and sum(cells.weight) > 0
        or book.segments = 1
    )
