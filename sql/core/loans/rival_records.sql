-- The ranked records of each loan that has several, or whose record is not from
-- a tape. A file of loans outranks a tape, and its latest version wins. On a
-- tape, the earliest row wins.
-- Grain: loan_key × place.
select
    ids.loan_key,
    ids.lender,
    records.loan_id,
    records.record_id,
    records.kind,
    records.originated_on,
    records.original_principal,
    records.term_months,
    records.interest_rate,
    records.predicted_pd,
    records.attributes,
    records.seen_on,
    records.seen_principal,
    records.is_replaced,
    -- Its rank among its loan's records.
    row_number() over (
        partition by ids.loan_key
        order by
            records.is_replaced asc,
            records.seen_on asc nulls first,
            records.filed desc nulls last,
            records.precedence desc,
            records.stated_lender desc
    ) as place
from core.loan_records as records
inner join core.loan_keys as ids
    on
        records.stated_lender = ids.stated_lender
        and records.loan_id = ids.loan_id
where not ids.has_one_record
