-- LendingClub's loan exports: one row a loan, with its latest status.
-- The attributes are those fixed at granting, so none gives the outcome away.
-- The file has no charge-off date, so closed_on is left unmapped.
-- kind: outcomes
-- segments: grade, term, purpose
-- looks_like: \bfunded_amnt\b.*\bterm\b.*\bgrade\b.*\bissue_d\b.*\bpurpose\b
-- skip_lines: Loans that do not meet the credit policy
select
    -- Later releases leave the id blank.
    coalesce(id, row_id, _file || ':' || _line) as loan_id,
    issue_d as originated_on,
    funded_amnt as original_principal,
    regexp_replace(term, ' *months$', '') as term_months,
    -- Copies of the export write 10.65%, 10.65 or 0.1065.
    case
        when int_rate > 1 then int_rate / 100 else int_rate
    end as interest_rate,
    case regexp_replace(loan_status, '^Does not meet .* Status: *', '')
        when 'Charged Off' then 'written_off'
        when 'Fully Paid' then 'repaid'
        when 'Default' then 'default'
        when 'Issued' then 'open'
        when 'Current' then 'open'
        when 'In Grace Period' then 'open'
        when 'Late (16-30 days)' then 'open'
        when 'Late (31-120 days)' then 'open'
        -- Any other status makes a bad row.
        else 'unknown: ' || loan_status
    end as status,
    last_pymnt_d as last_paid_on,
    -- out_prncp is zero once a loan is charged off.
    case
        when loan_status like '%Charged Off' then funded_amnt - total_rec_prncp
        when loan_status like '%Fully Paid' then 0
        else coalesce(out_prncp, funded_amnt - total_rec_prncp)
    end as principal,
    -- Before recoveries.
    case
        when loan_status like '%Charged Off' then funded_amnt - total_rec_prncp
    end as lost_principal,
    -- Before the collector's fee, and with no date.
    coalesce(recoveries, null) as recovered,
    coalesce(total_rec_int, null) as interest_paid,
    coalesce(total_rec_late_fee, null) as fees_paid,
    grade,
    sub_grade,
    regexp_replace(term, ' *months$', '') as term,
    purpose,
    home_ownership,
    verification_status,
    nullif(emp_length, 'n/a') as emp_length,
    addr_state,
    annual_inc,
    dti,
    fico_range_low,
    fico_range_high,
    delinq_2yrs,
    inq_last_6mths,
    application_type,
    initial_list_status
from publisher_file
