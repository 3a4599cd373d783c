-- Rows of `staged` that repeat another row's key in one delivery.
-- Grain: row whose key has the same hash as another's.
with repeated as (
    select
        arrival,
        key_hash
    from staged
    where problem is null
    group by arrival, key_hash
    having count(*) > 1
)

select
    staged.load_id,
    staged.line,
    staged.cell,
    staged.row_key,
    staged.contents,
    -- Each file keeps a copy, which stands if the other file is withdrawn.
    row_number() over (
        partition by staged.load_id, staged.row_key
        order by staged.line, staged.cell
    ) = 1 as is_first,
    first_value(staged.load_id) over twins as first_load_id,
    first_value(staged.line) over twins as first_line,
    first_value(staged.contents) over twins as first_contents,
    min(staged.contents) over twins <> max(staged.contents) over twins
        as is_conflict
from staged
inner join repeated
    on staged.arrival = repeated.arrival and staged.key_hash = repeated.key_hash
where staged.problem is null
window twins as (
    partition by staged.arrival, staged.row_key
    order by staged.load_id, staged.line, staged.cell
    rows between unbounded preceding and unbounded following
)
