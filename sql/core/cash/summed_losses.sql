-- The loss to date, on tapes that give each month's own write-off. A negative
-- one is a recovery, and takes nothing from the loss.
-- Grain: batch_id × line, where it differs from the row's own value.
with monthly as (
    select
        extras.batch_id,
        extras.line,
        extras.lost_principal as own_loss,
        sum(greatest(coalesce(extras.lost_principal, 0), 0)) over (
            partition by extras.loan_key
            order by extras.reported_on, extras.batch_id, extras.line
        ) as lost_principal
    from core.extra_rows as extras
    inner join core.cash_loads as loads on extras.load_id = loads.load_id
    where loads.has_monthly_losses
)

select
    batch_id,
    line,
    cast(lost_principal as decimal(18, 4)) as lost_principal
from monthly
where lost_principal <> coalesce(own_loss, 0)
