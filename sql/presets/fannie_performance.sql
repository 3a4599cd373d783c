-- Fannie Mae's legacy performance file: one row a loan and month.
-- kind: snapshots
-- date_format: %m/%d/%Y
-- decimal: .
-- looks_like: ^\d{12}\|\d\d/01/\d{4}\|([^|]*\|){6}(\d\d/\d{4})?\|([^|]*\|){4}
select
    loan_identifier as loan_id,
    reporting_month as as_of,
    -- The code counts months behind. While it is unknown, the last one stands.
    last_value(
        case
            when delinquency in ('X', 'XX', '-1', '-2') then null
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
    -- A closing row still shows the balance that was at stake.
    nullif(current_upb, 0) as principal,
    -- A reperforming loan is sold with no price disclosed, and no credit loss.
    case when zero_balance_code = 16 then 0 end as lost_principal,
    nullif(greatest(
        coalesce(net_sale_proceeds, 0) + coalesce(insurance_proceeds, 0)
        + coalesce(make_whole_proceeds, 0) + coalesce(other_proceeds, 0), 0
    ), 0) as sale_proceeds
from publisher_file as by_position ( -- noqa: AL05
    loan_identifier, reporting_month, servicer, current_rate, current_upb,
    loan_age, legal_months_left, months_left, maturity_month, metro_area,
    delinquency, modified, zero_balance_code, zero_balance_month,
    last_paid_instalment, foreclosure_date, disposition_date,
    foreclosure_costs, repair_costs, recovery_costs, holding_costs, taxes,
    net_sale_proceeds, insurance_proceeds, make_whole_proceeds, other_proceeds,
    deferred_upb, forgiven_upb, make_whole, foreclosure_write_off, transferred
)
