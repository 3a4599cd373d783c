-- Rows of `staged` that repeat an earlier row's loan and date in one delivery.
-- Grain: row that shares its key with another.
with repeated as (
    select
        arrival,
        stated_lender,
        loan_id,
        key_date
    from staged
    where problem is null
    group by arrival, stated_lender, loan_id, key_date
    having count(*) > 1
)

select
    staged.load_id,
    staged.line,
    staged.loan_id,
    staged.key_date,
    staged.contents,
    first_value(staged.load_id) over twins as first_load_id,
    first_value(staged.line) over twins as first_line,
    first_value(staged.contents) over twins as first_contents,
    min(staged.contents) over twins <> max(staged.contents) over twins
        as is_conflict
from staged
inner join repeated
    on
        staged.arrival = repeated.arrival
        and staged.stated_lender = repeated.stated_lender
        and staged.loan_id = repeated.loan_id
        and staged.key_date is not distinct from repeated.key_date
where staged.problem is null
window twins as (
    partition by
        staged.arrival, staged.stated_lender, staged.loan_id, staged.key_date
    order by staged.load_id, staged.line
    rows between unbounded preceding and unbounded following
)
