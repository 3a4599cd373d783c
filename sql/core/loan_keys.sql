-- Which loan a file means. Two lenders' loans with one id are two loans. A row
-- that names no lender takes the only lender that uses its id.
-- Grain: stated lender × loan id.
with stated as (
    select
        stated_lender,
        loan_id,
        stated_lender <> '' and not bool_and(is_replaced) as names_lender
    from core.loan_records
    group by stated_lender, loan_id
),

owners as (
    select
        loan_id,
        count(*) as lenders,
        min(stated_lender) as lender
    from stated
    where names_lender
    group by loan_id
),

resolved as (
    select
        stated.stated_lender,
        stated.loan_id,
        case
            when stated.stated_lender = '' and owners.lenders = 1
                then owners.lender
            else stated.stated_lender
        end as lender,
        stated.stated_lender = ''
        and coalesce(owners.lenders > 1, false) as is_ambiguous
    from stated
    left join owners on stated.loan_id = owners.loan_id
)

select
    stated_lender,
    loan_id,
    -- The lender. Empty where no file names one.
    lender,
    -- Identifies the loan in one build. Across builds, use lender and loan_id.
    cast(dense_rank() over (order by lender, loan_id) as integer) as loan_key,
    -- Whether the row names no lender while several use its id.
    is_ambiguous
from resolved
