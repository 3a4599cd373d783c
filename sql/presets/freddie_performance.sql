-- Freddie Mac's single-family performance file: one row a loan and month.
-- kind: snapshots
-- date_format: %Y%m
-- decimal: .
-- may_lack: assistance
-- looks_like: ^[FA]1?\d\dQ[1-4]\d+\|\d{6}\|([^|]*\|){8}
select
    sequence_number as loan_id,
    reporting_month as as_of,
    -- The code counts months behind. Where it gives none, the last one stands.
    last_value(
        case
            when delinquency in ('R', 'RA', 'XX') then null
            when delinquency = 0 then 0
            else 30 * delinquency + 15
        end ignore nulls
    ) over (
        partition by sequence_number order by cast(reporting_month as date)
    ) as days_past_due,
    case
        -- The property has been repossessed, and is not yet sold.
        when zero_balance_code is null and delinquency in ('R', 'RA')
            then 'default'
        when zero_balance_code is null then 'open'
        -- Prepaid or matured, or bought back by the seller.
        when zero_balance_code in (1, 6, 96) then 'repaid'
        when zero_balance_code in (2, 3, 9) then 'written_off'
        when zero_balance_code in (15, 16) then 'sold'
        else 'unknown: ' || zero_balance_code
    end as status,
    coalesce(nullif(removal_upb, 0), nullif(current_upb, 0)) as principal,
    case
        -- No credit loss: a reperforming loan, or proceeds marked C, covered.
        when zero_balance_code = 16 or net_sale_proceeds = 'C' then 0
        -- Once the seller has settled a defect, the proceeds are withheld. Old
        -- releases have Y or N in place of the month.
        when
            zero_balance_code in (2, 3, 9, 15)
            and defect_month <> 'N' and net_sale_proceeds is null
            then 0
    end as lost_principal,
    -- Since release 47, of July 2026, proceeds are written as negative amounts.
    nullif(greatest(
        if(sum(
            coalesce(try_cast(net_sale_proceeds as double), 0)
            + coalesce(try_cast(insurance_proceeds as double), 0)
            + coalesce(try_cast(other_proceeds as double), 0)
        ) over () < 0, -1, 1) * (
            coalesce(
                if(net_sale_proceeds in ('C', 'U'), 0, net_sale_proceeds), 0
            )
            + coalesce(insurance_proceeds, 0) + coalesce(other_proceeds, 0)
        ), 0
    ), 0) as sale_proceeds,
    assistance = 'F' as is_forborne
from publisher_file as by_position ( -- noqa: AL05
    sequence_number, reporting_month, current_upb, delinquency, loan_age,
    months_left, defect_month, modified, zero_balance_code, zero_balance_month,
    current_rate, deferred_upb, last_paid_instalment, insurance_proceeds,
    net_sale_proceeds, other_proceeds, expenses, legal_costs, repair_costs,
    taxes, other_costs, actual_loss, modification_costs, step_rate, deferral,
    estimated_ltv, removal_upb, unpaid_interest, disaster, assistance,
    modification_cost, interest_bearing_upb
)
