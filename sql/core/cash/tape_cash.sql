-- The cash of each row of a tape. A total to date brings what it adds to the
-- highest before it. A loan older than the data brings no earlier income.
-- Grain: load_id × line.
-- kind: view
with totals as (
    select
        extras.*,
        loads.has_monthly_losses,
        loads.has_monthly_recoveries,
        loads.has_monthly_interest,
        loads.has_monthly_fees,
        max(extras.recovered) over past as recovered_before,
        max(extras.interest_paid) over past as interest_before,
        max(extras.fees_paid) over past as fees_before
    from core.extra_rows as extras
    inner join core.cash_loads as loads on extras.load_id = loads.load_id
    where
        coalesce(extras.recovered, extras.interest_paid, extras.fees_paid)
        is not null
        or loads.has_monthly_losses and extras.lost_principal < 0
    window past as (
        partition by extras.loan_key order by extras.reported_on
        rows between unbounded preceding and 1 preceding
    )
),

opened as (
    select
        totals.*,
        coalesce(totals.recovered_before, 0) as recovered_from,
        coalesce(if(
            totals.has_monthly_recoveries,
            totals.recovered,
            greatest(totals.recovered - recovered_from, 0)
        ), 0) as stated_recovery,
        coalesce(totals.period_index < lives.closing_index, true) as is_open,
        -- A loan that replaces an old one during the data starts from nothing.
        lives.is_survivor
        and coalesce(chained.first_index = lives.first_index, true) as is_old,
        coalesce(totals.interest_before, if(is_old, totals.interest_paid, 0))
            as interest_from,
        coalesce(totals.fees_before, if(is_old, totals.fees_paid, 0))
            as fees_from
    from totals
    left join core.restructurings as chained
        on totals.loan_key = chained.loan_key
    inner join core.loan_lives as lives
        on coalesce(chained.first_key, totals.loan_key) = lives.loan_key
    where totals.period_index >= lives.entry_index
)

select
    load_id,
    line,
    loan_key,
    period_index,
    -- Recovered on this row. A negative write-off beside it is the same cash.
    if(
        has_monthly_losses and lost_principal < 0,
        greatest(stated_recovery, -lost_principal),
        stated_recovery
    ) as recovered_amount,
    -- Interest received on this row.
    coalesce(if(
        has_monthly_interest,
        interest_paid,
        greatest(interest_paid - interest_from, 0)
    ), 0) as interest_amount,
    -- Fees received on this row.
    coalesce(if(
        has_monthly_fees, fees_paid, greatest(fees_paid - fees_from, 0)
    ), 0) as fee_amount,
    -- Whether an open loan's interest_paid is its highest yet. NULL unless both
    -- it and an earlier one are above 0.
    if(
        is_open and interest_paid > 0 and interest_before > 0,
        interest_paid > interest_before,
        null
    ) as interest_rises,
    -- A total to date that is below 0, or above 0 and below an earlier one.
    case
        when
            not has_monthly_interest and interest_paid <> 0
            and interest_paid < coalesce(interest_before, 0)
            then 'interest_paid'
        when
            not has_monthly_recoveries and recovered <> 0
            and recovered < recovered_from
            then 'recovered'
        when
            not has_monthly_fees and fees_paid <> 0
            and fees_paid < coalesce(fees_before, 0)
            then 'fees_paid'
    end as fallen_column
from opened
