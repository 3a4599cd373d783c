-- Each loan's balance as its tape gives it, for the reconciliation to tie to.
-- It must not read core.loan_months, or the reconciliation would compare the
-- marts with themselves.
-- No key: a loan has one good row a period, but may have several left out.
-- kind: view
with given as (
    select
        loan_key,
        period_index,
        principal,
        fault
    from core.latest_snapshots

    union all

    select
        loan_key,
        period_index,
        principal,
        null as fault
    from core.derived_snapshots
)

select
    coalesce(chained.first_key, given.loan_key) as loan_key,
    loans.segment_id,
    given.period_index,
    -- Principal on the row. An empty one is 0, as in a spreadsheet's sum.
    coalesce(given.principal, 0) as principal,
    -- `open`, `after_closing` from the closing row on, or `left_out`.
    case
        when given.fault is not null or loans.loan_key is null then 'left_out'
        when given.period_index >= loans.closing_index then 'after_closing'
        when given.period_index >= chained.replaced_index then 'after_closing'
        else 'open'
    end as standing
from given
left join core.restructurings as chained on given.loan_key = chained.loan_key
left join core.loan_lives as loans
    on coalesce(chained.first_key, given.loan_key) = loans.loan_key
