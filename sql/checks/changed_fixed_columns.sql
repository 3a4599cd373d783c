-- Loans whose granting date, terms or segment change between a tape's rows. The
-- earliest row wins.
with stated as (
    select
        records.*,
        ids.lender,
        records.attributes[segments.segment_by] as segment,
        segments.segment_by
    from core.loan_records as records
    inner join core.loan_keys as ids
        on
            records.stated_lender = ids.stated_lender
            and records.loan_id = ids.loan_id
    left join meta.segments as segments on true
    where records.kind = 'snapshots' and not records.is_replaced
)

select distinct
    stated.lender,
    stated.loan_id
from stated
group by stated.lender, stated.loan_id, stated.segment_by
having
    min(stated.originated_on) <> max(stated.originated_on)
    or min(stated.original_principal) <> max(stated.original_principal)
    or min(stated.term_months) <> max(stated.term_months)
    or min(stated.interest_rate) <> max(stated.interest_rate)
    or min(stated.predicted_pd) <> max(stated.predicted_pd)
    or min(stated.segment) <> max(stated.segment)
