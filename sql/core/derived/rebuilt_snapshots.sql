-- A history rebuilt from each loan's outcome. The balance follows an annuity
-- until the last payment. It then stays at the final principal, and the loan
-- falls 30 days further behind each month. Arrears that were cured cannot be
-- recovered.
-- Grain: loan_key × period_index, up to the loan's closing or the extract.
-- kind: view
with loans as (
    select
        outcomes.*,
        terms.original_principal,
        1 + coalesce(terms.interest_rate, 0) / 12 as growth,
        coalesce(
            nullif(terms.term_months, 0),
            case
                when outcomes.status = 'repaid'
                    then
                        outcomes.paid_month - outcomes.originated_month
            end
        ) as term_months,
        least(outcomes.closing_month, outcomes.extract_month) as last_month,
        -- Files often show 0 once a loan is written off or sold.
        case
            when outcomes.status = 'repaid' then outcomes.lost_principal
            when outcomes.status in ('open', 'default') then outcomes.principal
            else coalesce(
                nullif(outcomes.principal, 0),
                outcomes.lost_principal + outcomes.sale_proceeds,
                case
                    when outcomes.status = 'written_off'
                        then outcomes.lost_principal
                end
            )
        end as final_principal
    from core.outcomes as outcomes
    inner join core.originations as terms on outcomes.loan_key = terms.loan_key
),

months as (
    select
        *,
        unnest(generate_series(originated_month, last_month)) as month_index
    from loans
),

paid as (
    select
        *,
        least(month_index, paid_month) - originated_month as instalments
    from months
),

scheduled as (
    select
        *,
        cast(round(original_principal * case
            when term_months is null then 1
            when instalments >= term_months then 0
            when growth = 1 then 1 - instalments / term_months
            else
                (1 - power(growth, instalments - term_months))
                / (1 - power(growth, -term_months))
        end, 2) as decimal(18, 4)) as annuity_principal
    from paid
)

select
    scheduled.loan_key,
    -- The period as a count: (year × 12 + month − 1) ÷ months per period.
    cast(scheduled.month_index // policy.months_per_period as integer)
        as period_index,
    case
        when scheduled.month_index = scheduled.closing_month
            then scheduled.status
        when
            scheduled.status = 'default'
            and scheduled.month_index = scheduled.known_month
            then 'default'
        else 'open'
    end as status,
    -- 30 for each month since the last payment, if the loan was not repaid.
    cast(case
        when scheduled.status = 'repaid' then 0
        else 30 * greatest(scheduled.month_index - scheduled.paid_month, 0)
    end as integer) as days_past_due,
    -- The annuity's balance, never below the final principal, which holds from
    -- the last payment.
    case
        when scheduled.month_index < scheduled.paid_month
            then
                greatest(scheduled.annuity_principal, scheduled.final_principal)
        when scheduled.status = 'repaid'
            then coalesce(scheduled.final_principal, 0)
        else coalesce(scheduled.final_principal, scheduled.annuity_principal)
    end as principal,
    case
        when scheduled.month_index = scheduled.closing_month
            then scheduled.lost_principal
    end as lost_principal,
    case
        when scheduled.month_index = scheduled.closing_month
            then scheduled.sale_proceeds
    end as sale_proceeds
from scheduled
cross join meta.policy as policy
where
    scheduled.month_index = scheduled.last_month
    or (scheduled.month_index + 1) % policy.months_per_period = 0
