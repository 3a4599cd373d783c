-- Snapshots whose lost_principal is lower than before. The column is read as
-- the loss so far, so the highest stands. If it holds each month's own loss,
-- list it in the source's for_the_month.
with fallen as (
    select
        loan_key,
        period_index
    from core.pooled_moves
    where is_loss_lower
),

places as (
    select
        snapshots.loan_key,
        snapshots.period_index,
        concat('in ', loads.file, ', line ', snapshots.line, ', ') as place
    from core.keyed_snapshots as snapshots
    inner join fallen
        on
            snapshots.loan_key = fallen.loan_key
            and snapshots.period_index = fallen.period_index
    inner join core.loan_loads as loads on snapshots.load_id = loads.load_id
    qualify row_number() over (
        partition by snapshots.loan_key, snapshots.period_index
        order by snapshots.reported_on desc, snapshots.precedence desc
    ) = 1
)

select
    loans.lender,
    loans.loan_id,
    periods.as_of,
    -- The source.
    loans.source as subject,
    -- The row.
    concat(
        places.place, 'lost_principal of loan ', loans.loan_id, ' falls'
    ) as evidence,
    -- Never: such a file may have been refreshed for years.
    false as is_certain
from core.loans as loans
inner join fallen on loans.loan_key = fallen.loan_key
inner join core.periods as periods on fallen.period_index = periods.period_index
left join places
    on
        fallen.loan_key = places.loan_key
        and fallen.period_index = places.period_index
