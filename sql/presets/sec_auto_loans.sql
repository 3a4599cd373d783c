-- The SEC's Form ABS-EE for auto loans, exhibit 102: one row a loan and month.
-- kind: snapshots
-- date_format: %m-%d-%Y
-- empty: -
-- segments: new_or_used, vehicle_type
-- materiality: 50
-- for_the_month: lost_principal, recovered, interest_paid
-- reuses: status
-- known_by: assetNumber, reportingPeriodEndingDate, originalLoanAmount
-- known_by: originationDate, reportingPeriodActualEndBalanceAmount
-- A filer leaves out an element that none of the month's loans needs.
-- may_lack: zeroBalanceCode, chargedoffPrincipalAmount, repossessedIndicator
-- may_lack: currentDelinquencyStatus, actualPrincipalCollectedAmount
-- may_lack: reportingPeriodBeginningLoanBalanceAmount
-- leaves_out: records with no loan terms, balance or closing code
-- noqa: disable=CP02
select
    assetNumber as loan_id,
    coalesce(originatorName, null) as lender,
    reportingPeriodEndingDate as as_of,
    case
        when currentDelinquencyStatus < 0 then 0 else currentDelinquencyStatus
    end as days_past_due,
    -- A loan may have several codes, as in 1|4.
    case
        when regexp_matches(zeroBalanceCode, '\b0?4\b') then 'written_off'
        -- Prepaid or matured, or bought back by the sponsor.
        when regexp_matches(zeroBalanceCode, '\b0?[13]\b') then 'repaid'
        when
            regexp_matches(zeroBalanceCode, '\b0?5\b')
            and reportingPeriodActualEndBalanceAmount > 0
            then 'open'
        when regexp_matches(zeroBalanceCode, '\b0?[25]\b') then 'sold'
        -- 99 is "unavailable", which some filers write on every live loan.
        when lower(zeroBalanceCode) not similar to '\W*(99|99.0|nan?|none)?\W*'
            then 'unknown: ' || zeroBalanceCode
        -- Some stop counting days once the vehicle is taken. That is no cure.
        when
            lower(repossessedIndicator) = 'true'
            and coalesce(currentDelinquencyStatus, -1) < 0
            then 'default'
        else 'open'
    end as status,
    case
        when status = 'written_off'
            then reportingPeriodBeginningLoanBalanceAmount
        when reportingPeriodActualEndBalanceAmount < 0 then 0
        else reportingPeriodActualEndBalanceAmount
    end as principal,
    -- A charge-off with no amount loses what was not collected that month.
    case
        when chargedoffPrincipalAmount > 0 then chargedoffPrincipalAmount
        when status <> 'written_off' then 0
        when
            reportingPeriodBeginningLoanBalanceAmount
            > actualPrincipalCollectedAmount
            and actualPrincipalCollectedAmount > 0
            then
                reportingPeriodBeginningLoanBalanceAmount
                - actualPrincipalCollectedAmount
    end as lost_principal,
    coalesce(recoveredAmount, null) as recovered,
    coalesce(actualInterestCollectedAmount, null) as interest_paid,
    originationDate as originated_on,
    originalLoanAmount as original_principal,
    coalesce(originalLoanTerm, null) as term_months,
    -- Most filers write a percentage as a fraction.
    coalesce(case
        when originalInterestRatePercentage > 1
            then originalInterestRatePercentage / 100
        else originalInterestRatePercentage
    end, null) as interest_rate,
    case regexp_replace(vehicleNewUsedCode, '\.0$', '')
        when '1' then 'new'
        when '2' then 'used'
    end as new_or_used,
    case regexp_replace(vehicleTypeCode, '\.0$', '')
        when '1' then 'car'
        when '2' then 'truck'
        when '3' then 'SUV'
        when '4' then 'motorcycle'
        when '98' then 'other'
    end as vehicle_type,
    vehicleManufacturerName as make,
    vehicleModelYear as model_year,
    vehicleValueAmount as vehicle_value,
    -- No score is written as 0, or in words.
    nullif(regexp_extract(obligorCreditScore, '^[1-9]\d\d\b'), '')
        as credit_score,
    case
        when paymentToIncomePercentage > 1 then paymentToIncomePercentage / 100
        else paymentToIncomePercentage
    end as payment_to_income,
    lower(coObligorIndicator) as has_co_obligor,
    obligorGeographicLocation as state
from publisher_file
-- Some filers report a late recovery with the loan's number and nothing else.
-- Full rows after a charge-off are kept.
where
    coalesce(
        originalLoanAmount || '',
        reportingPeriodActualEndBalanceAmount || '',
        zeroBalanceCode || ''
    ) is not null
