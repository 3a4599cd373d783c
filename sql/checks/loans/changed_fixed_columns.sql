-- Loans whose granting date, terms or segment change between a tape's rows. The
-- earliest row wins.
with stated as (
    select
        records.*,
        records.attributes[segments.segment_by] as segment,
        segments.segment_by
    from core.rival_records as records
    left join meta.segments as segments on true
    where records.kind = 'snapshots' and not records.is_replaced
),

changed as (
    select
        lender,
        loan_id
    from stated
    group by lender, loan_id, segment_by
    having
        min(originated_on) <> max(originated_on)
        or min(original_principal) <> max(original_principal)
        or min(term_months) <> max(term_months)
        or min(interest_rate) <> max(interest_rate)
        or min(predicted_pd) <> max(predicted_pd)
        or min(segment) <> max(segment)
)

select distinct
    lender,
    loan_id
from changed
