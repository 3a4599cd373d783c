-- The loan that each lender and loan id in the files refers to. If two lenders
-- use one id, those are two loans. A row that names no lender belongs to the
-- only lender that uses its id.
-- Grain: stated_lender × loan_id.
with stated as (
    select
        stated_lender,
        loan_id,
        stated_lender <> '' and not bool_and(is_replaced) as names_lender,
        count(*) as records,
        min(record_id) as record_id
    from core.loan_records
    group by stated_lender, loan_id
),

owners as (
    select
        named.loan_id,
        count(*) as lenders,
        min(named.stated_lender) as lender,
        least(min(named.record_id), min(unnamed.record_id)) as record_id
    from stated as named
    inner join stated as unnamed on named.loan_id = unnamed.loan_id
    where named.names_lender and unnamed.stated_lender = ''
    group by named.loan_id
),

matched as (
    select
        stated.*,
        owners.lenders,
        owners.lender as owner,
        owners.record_id as owners_record_id,
        coalesce(
            owners.lenders = 1 and stated.stated_lender in ('', owners.lender),
            false
        ) as is_joined
    from stated
    left join owners on stated.loan_id = owners.loan_id
),

resolved as (
    select
        stated_lender,
        loan_id,
        if(is_joined, owner, stated_lender) as lender,
        if(is_joined, owners_record_id, record_id) as record_id,
        stated_lender = '' and coalesce(lenders > 1, false) as is_ambiguous,
        records = 1 and not is_joined as has_one_record
    from matched
)

select
    stated_lender,
    loan_id,
    -- The lender. Empty where no file names one.
    lender,
    -- Identifies the loan in one build: its first record on a tape, or else a
    -- negative number. Across builds, use lender and loan_id.
    record_id as loan_key,
    -- Whether the row names no lender while several use its id.
    is_ambiguous,
    -- Whether the loan's terms come from a single record on a tape.
    has_one_record
from resolved
where record_id is not null

union all

select
    stated_lender,
    loan_id,
    lender,
    cast(-dense_rank() over (order by lender, loan_id) as integer) as loan_key,
    is_ambiguous,
    false as has_one_record
from resolved
where record_id is null
