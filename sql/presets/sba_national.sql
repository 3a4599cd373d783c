-- SBAnational, a 2014 extract of the Small Business Administration's loans:
-- one row for each that had closed. No borrower's name or town is kept.
-- kind: outcomes
-- segments: business_age, revolving, area
-- known_by: LoanNr_ChkDgt, ApprovalDate, Term, DisbursementDate, ChgOffDate
-- known_by: DisbursementGross, MIS_Status, ChgOffPrinGr, GrAppv
-- reuses: originated_on, status, last_paid_on
-- leaves_out: loans with no status
-- noqa: disable=CP02,RF04
select
    LoanNr_ChkDgt as loan_id,
    -- Some dates of disbursement are missing, or decades out.
    case
        when
            cast(DisbursementDate as date)
            between cast(ApprovalDate as date) and date '2014-12-31'
            then cast(DisbursementDate as date)
        else cast(ApprovalDate as date)
    end as originated_on,
    case
        when DisbursementGross > 0 then DisbursementGross else GrAppv
    end as original_principal,
    nullif(cast(Term as integer), 0) as term_months,
    case upper(replace(MIS_Status, ' ', ''))
        when 'PIF' then 'repaid'
        when 'CHGOFF' then 'written_off'
        else 'unknown: ' || MIS_Status
    end as status,
    -- Only a charge-off is dated. Any other loan is taken to run its term, or
    -- to the end of the extract's year.
    greatest(
        least(
            coalesce(
                case
                    when upper(MIS_Status) = 'CHGOFF'
                        then cast(ChgOffDate as date)
                end,
                cast(originated_on + to_months(cast(Term as integer)) as date)
            ),
            date '2014-12-31'
        ),
        originated_on
    ) as last_paid_on,
    case when status = 'written_off' then ChgOffPrinGr end as lost_principal,
    case when status = 'written_off' then last_paid_on end as closed_on,
    bank,
    state,
    nullif(regexp_extract(NAICS, '^[1-9]\d'), '') as naics_sector,
    case left(NewExist, 1)
        when '1' then 'existing'
        when '2' then 'new'
    end as business_age,
    case upper(RevLineCr)
        when 'Y' then 'yes'
        when 'N' then 'no'
    end as revolving,
    case left(UrbanRural, 1)
        when '1' then 'urban'
        when '2' then 'rural'
    end as area
from publisher_file
where coalesce(upper(MIS_Status), 'NA') not in ('NA', 'NAN', 'NULL')
