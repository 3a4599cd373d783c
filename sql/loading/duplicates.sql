-- Rows of `suspects` that repeat another row's key in one delivery.
-- Grain: load_id × line × cell.
with repeated as (
    select
        arrival,
        key_hash
    from suspects
    group by arrival, key_hash
    having count(*) > 1
)

select
    suspects.load_id,
    suspects.line,
    suspects.cell,
    suspects.row_key,
    suspects.contents,
    -- Each file keeps its own copy, in case the other file is withdrawn.
    row_number() over (
        partition by suspects.load_id, suspects.row_key
        order by suspects.line, suspects.cell
    ) = 1 as is_first,
    first_value(suspects.load_id) over twins as first_load_id,
    first_value(suspects.line) over twins as first_line,
    first_value(suspects.contents) over twins as first_contents,
    min(suspects.contents) over twins <> max(suspects.contents) over twins
        as is_conflict
from suspects
inner join repeated
    on
        suspects.arrival = repeated.arrival
        and suspects.key_hash = repeated.key_hash
window twins as (
    partition by suspects.arrival, suspects.key_hash, suspects.row_key
    order by suspects.load_id, suspects.line, suspects.cell
    rows between unbounded preceding and unbounded following
)
