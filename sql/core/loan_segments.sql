-- The segment of each loan: its values of all the segmenting attributes.
-- Grain: loan.
with labelled as (
    select
        loans.loan_key,
        segments.segment_by,
        coalesce(case segments.segment_by
            when 'lender' then nullif(loans.lender, '')
            when 'term_months' then cast(loans.term_months as varchar)
            when 'interest_rate' then cast(loans.interest_rate as varchar)
            when 'predicted_pd' then cast(loans.predicted_pd as varchar)
            when 'original_principal'
                then cast(cast(loans.original_principal as double) as varchar)
            else loans.attributes[segments.segment_by]
        end, '(missing)') as segment
    from core.loans as loans
    left join meta.segments as segments on true
),

combined as (
    select
        loan_key,
        list_sort(list(row(segment_by, segment))) as labels
    from labelled
    group by loan_key
)

select
    loan_key,
    -- Identifies a combination of values of the segmenting attributes.
    cast(dense_rank() over (order by labels) as integer) as segment_id,
    -- The pairs of attribute and value.
    cast(labels as struct(segment_by varchar, segment varchar)[]) as labels
from combined
