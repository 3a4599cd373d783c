-- The measures of risk, as rows, each as the two sums that pool correctly.
-- Grain: slice × vintage × period × measure.
-- kind: view
select
    totals.slice_id,
    totals.segment_by,
    totals.segment,
    totals.vintage,
    totals.period,
    totals.as_of,
    totals.age,
    totals.is_reported,
    totals.is_reconstructed,
    measures.measure,
    -- The top of the measure's ratio: an amount or a number of loans.
    case measures.measure
        when 'default_share' then totals.default_amount
        when 'npl_ratio' then totals.default_amount
        when 'bad_share' then totals.default_amount + totals.lost_amount
        when 'ever_default_amount_share' then totals.ever_default_amount
        when 'default_loan_share' then totals.default_loans
        when 'npl_loan_ratio' then totals.default_loans
        when 'bad_loan_share' then totals.default_loans + totals.lost_loans
        when 'ever_default_loan_share' then totals.ever_default_loans
    end as numerator,
    -- The same, at the policy's lexis_dpd.
    case measures.measure
        when 'default_share' then totals.late_amount
        when 'npl_ratio' then totals.late_amount
        when 'bad_share' then totals.late_amount + totals.lost_amount
        when 'ever_default_amount_share' then totals.ever_late_amount
        when 'default_loan_share' then totals.late_loans
        when 'npl_loan_ratio' then totals.late_loans
        when 'bad_loan_share' then totals.late_loans + totals.lost_loans
        when 'ever_default_loan_share' then totals.ever_late_loans
    end as lexis_numerator,
    -- The bottom of the measure's ratio.
    case measures.measure
        when 'npl_ratio' then totals.outstanding_amount
        when 'npl_loan_ratio' then totals.outstanding_loans
        when measures.by_count then totals.originated_loans
        else totals.originated_amount
    end as denominator
from slices.totals as totals
inner join core.measures as measures
    on totals.has_balances or measures.measure = measures.by_count
