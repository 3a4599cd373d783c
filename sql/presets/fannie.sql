-- Fannie Mae's single-family loan performance file: one row a loan and month.
-- kind: snapshots
-- date_format: %m%Y
-- decimal: .
-- may_lack: column_102
-- segments: channel, purpose, occupancy
-- looks_like: ^\w*\|\d{9,12}\|\d{5,6}\|[RCB]?\|([^|]*\|){55}
select
    loan_identifier as loan_id,
    reporting_month as as_of,
    -- The code counts months behind. While it is unknown, the last one stands.
    last_value(
        case
            when delinquency in ('X', 'XX') then null
            when delinquency = 0 then 0
            else 30 * delinquency + 15
        end ignore nulls
    ) over (
        partition by loan_identifier order by cast(reporting_month as date)
    ) as days_past_due,
    case
        when zero_balance_code is null then 'open'
        -- Prepaid or matured, bought back by the seller, or removed at par.
        when zero_balance_code in (1, 6, 96) then 'repaid'
        when zero_balance_code in (2, 3, 9, 97, 98) then 'written_off'
        when zero_balance_code in (15, 16) then 'sold'
        else 'unknown: ' || zero_balance_code
    end as status,
    -- A live loan's first balances are masked as 0.
    coalesce(nullif(removal_upb, 0), nullif(current_upb, 0)) as principal,
    -- A reperforming loan is sold with no price disclosed, and no credit loss.
    case when zero_balance_code = 16 then 0 end as lost_principal,
    nullif(greatest(
        coalesce(net_sale_proceeds, 0) + coalesce(insurance_proceeds, 0)
        + coalesce(make_whole_proceeds, 0) + coalesce(other_proceeds, 0), 0
    ), 0) as sale_proceeds,
    -- Field 102 is the borrower's assistance plan, and F is forbearance.
    column_102 = 'F' as is_forborne,
    origination_month as originated_on,
    original_upb as original_principal,
    original_term as term_months,
    original_rate / 100 as interest_rate,
    channel,
    seller,
    -- From March 2026 the borrower's score gives way to the classic FICO.
    coalesce(credit_score, column_111) as credit_score,
    ltv,
    cltv,
    dti,
    borrowers,
    nullif(first_time_buyer, 'U') as first_time_buyer,
    purpose,
    property_type,
    units,
    nullif(occupancy, 'U') as occupancy,
    state
from publisher_file as by_position ( -- noqa: AL05
    pool_id, loan_identifier, reporting_month, channel, seller,
    servicer, master_servicer, original_rate, current_rate, original_upb,
    issuance_upb, current_upb, original_term, origination_month, first_payment,
    loan_age, legal_months_left, months_left, maturity_month, ltv,
    cltv, borrowers, dti, credit_score, co_borrower_score,
    first_time_buyer, purpose, property_type, units, occupancy,
    state, metro_area, zip, insurance_percent, amortisation,
    prepayment_penalty, interest_only, interest_only_end, months_to_amortise,
    delinquency, payment_history, modified, insurance_cancelled,
    zero_balance_code, zero_balance_month, removal_upb, repurchase_month,
    scheduled_principal, total_principal, unscheduled_principal,
    last_paid_instalment, foreclosure_date, disposition_date,
    foreclosure_costs, repair_costs, recovery_costs, holding_costs, taxes,
    net_sale_proceeds, insurance_proceeds, make_whole_proceeds, other_proceeds
)
