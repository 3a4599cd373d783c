-- Snapshots that a later file gave again or replaced. The later version counts,
-- and an earlier analysis date shows the old one.
-- severity: info
select
    load_id,
    line,
    loan_id,
    reported_on
from core.superseded_snapshots
where is_restated

union all

select
    loaded.load_id,
    loaded.line,
    loaded.loan_id,
    loaded.reported_on
from core.loaded_snapshots as loaded
where exists (
    select 1
    from core.restated_months as spans
    where
        spans.load_id = loaded.load_id
        and coalesce(loaded.stated_lender in ('', spans.stated_lender), true)
        and loaded.reported_on between spans.restated_from and spans.restated_to
)
