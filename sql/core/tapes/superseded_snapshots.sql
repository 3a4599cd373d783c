-- Of a loan's several snapshots in one period, the latest date counts, and for
-- one date the latest filing and then the latest load. These are the others.
-- Grain: batch_id × line.
with ranked as (
    select
        snapshots.batch_id,
        snapshots.load_id,
        snapshots.line,
        snapshots.loan_key,
        snapshots.reported_on,
        lag(snapshots.reported_on) over (
            partition by snapshots.loan_key, snapshots.period_index
            order by
                snapshots.reported_on desc,
                filings.filed desc nulls last,
                snapshots.precedence desc,
                snapshots.line desc
        ) as superseded_on
    from core.keyed_snapshots as snapshots
    inner join core.untidy_loans as untidy
        on snapshots.loan_key = untidy.loan_key
    left join core.loaded_filings as filings
        on snapshots.load_id = filings.load_id and snapshots.line = filings.line
    where snapshots.fault is null
)

select
    batch_id,
    load_id,
    line,
    loan_key,
    reported_on,
    -- Whether a later file gave the same date again.
    superseded_on = reported_on as is_restated
from ranked
where superseded_on is not null
