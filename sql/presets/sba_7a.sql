-- The Small Business Administration's FOIA files of 7(a) loans: one row a loan,
-- with its status at the release. No borrower's name or street is kept.
-- kind: outcomes
-- date_format: %m/%d/%Y
-- segments: business_type, revolving
-- known_by: AsOfDate, GrossApproval, SBAGuaranteedApproval, ApprovalDate
-- known_by: LoanStatus, PaidInFullDate, ChargeOffDate, GrossChargeOffAmount
-- may_lack: BorrName, FirstDisbursementDate, InitialInterestRate
-- reuses: originated_on, status, last_paid_on
-- leaves_out: loans that were cancelled or are not yet disbursed
-- noqa: disable=CP02
select
    -- There is no loan number. This one is the same in the next release.
    strftime(ApprovalDate, '%Y%m%d') || '-'
    || left(md5(upper(coalesce(BorrName || '', ''))), 10) || '-'
    || row_number() over (
        partition by cast(ApprovalDate as date), upper(BorrName)
        order by cast(GrossApproval as double), _line
    ) as loan_id,
    least(
        coalesce(
            cast(FirstDisbursementDate as date), cast(ApprovalDate as date)
        ),
        cast(AsOfDate as date)
    ) as originated_on,
    GrossApproval as original_principal,
    nullif(cast(TermInMonths as double), 0) as term_months,
    InitialInterestRate / 100 as interest_rate,
    case upper(replace(LoanStatus, ' ', ''))
        when 'PIF' then 'repaid'
        when 'CHGOFF' then 'written_off'
        when 'SOLDCO' then 'written_off'
        when 'SOLDNC' then 'sold'
        -- Disbursed and not closed. Most releases say no more of a live loan.
        when 'EXEMPT' then 'open'
        when 'CURR' then 'open'
        when 'DEFERD' then 'open'
        when 'PSTDUE' then 'open'
        when 'DELINQ' then 'open'
        when 'LIQUID' then 'default'
        when 'PURCH(NOTC/O)' then 'default'
        when 'CLSLN'
            then case
                when cast(ChargeOffDate as date) is not null then 'written_off'
                when cast(PaidInFullDate as date) is not null then 'repaid'
                else 'default'
            end
        else 'unknown: ' || LoanStatus
    end as status,
    -- No payment is dated, so a loan counts as paying until it closes. A few
    -- closing dates are before the loan or after the release.
    least(
        greatest(
            coalesce(
                case
                    when status = 'written_off' then cast(ChargeOffDate as date)
                    when status = 'repaid' then cast(PaidInFullDate as date)
                end,
                cast(AsOfDate as date)
            ),
            originated_on
        ),
        cast(AsOfDate as date)
    ) as last_paid_on,
    case
        when status in ('written_off', 'sold') then last_paid_on
    end as closed_on,
    -- The guaranteed part and the bank's, before recoveries.
    case
        when status in ('written_off', 'sold') then GrossChargeOffAmount
    end as lost_principal,
    -- The bank that holds the loan now, which is why it is not `lender`.
    BankName as bank,
    SBAGuaranteedApproval as guaranteed_amount,
    coalesce(ProcessingMethod, DeliveryMethod) as processing_method,
    nullif(regexp_extract(NaicsCode, '^[1-9]\d'), '') as naics_sector,
    ProjectState as state,
    BusinessType as business_type,
    BusinessAge as business_age,
    case
        when upper(RevolverStatus) in ('1', '1.0', 'Y', 'TRUE') then 'yes'
        when upper(RevolverStatus) in ('0', '0.0', 'N', 'FALSE') then 'no'
    end as revolving
from publisher_file
where upper(LoanStatus) not in ('CANCLD', 'COMMIT', 'NOT FUNDED')
