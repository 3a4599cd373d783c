-- The one row that speaks for a loan in a period, reported or derived. A
-- restructured loan goes on in the rows of the loan that replaces it.
-- Grain: loan_key × period_index.
-- kind: view
select
    coalesce(chained.first_key, stated.loan_key) as loan_key,
    stated.period_index,
    stated.source,
    stated.status,
    stated.days_past_due,
    stated.principal,
    stated.arrears,
    -- To date. A loan that closes with none stated is still presumed lost.
    case
        when coalesce(chained.earlier_loss, 0) = 0 then stated.lost_principal
        when stated.status in ('written_off', 'sold')
            then chained.earlier_loss + stated.lost_principal
        else chained.earlier_loss + coalesce(stated.lost_principal, 0)
    end as lost_principal,
    stated.sale_proceeds,
    -- Days past due as the test of default counts them: 0 where arrears are
    -- immaterial or the loan is closed, and core.book.default_event_dpd where
    -- its status is `default`.
    case
        when stated.status is not null
            then if(stated.status = 'default', book.default_event_dpd, 0)
        when stated.arrears <= policy.materiality then 0
        else coalesce(stated.days_past_due, 0)
    end as own_dpd
from core.stated_rows as stated
left join core.restructurings as chained on stated.loan_key = chained.loan_key
cross join meta.policy as policy
cross join core.book as book
where coalesce(stated.period_index < chained.replaced_index, true)
