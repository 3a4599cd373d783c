-- Of a loan's several snapshots in one period, the latest date counts, and for
-- one date the latest load. These are the others.
-- Grain: snapshot.
with crowded as (
    select
        loan_key,
        period_index
    from core.snapshots
    where fault is null
    group by loan_key, period_index
    having count(*) > 1
),

ranked as (
    select
        snapshots.load_id,
        snapshots.line,
        snapshots.lender,
        snapshots.loan_id,
        snapshots.reported_on,
        lag(snapshots.reported_on) over (
            partition by snapshots.loan_key, snapshots.period_index
            order by
                snapshots.reported_on desc,
                snapshots.precedence desc,
                snapshots.line desc
        ) as superseded_on
    from core.snapshots as snapshots
    inner join crowded
        on
            snapshots.loan_key = crowded.loan_key
            and snapshots.period_index = crowded.period_index
    where snapshots.fault is null
)

select
    load_id,
    line,
    lender,
    loan_id,
    reported_on,
    -- Whether a later file gave the same date again.
    superseded_on = reported_on as is_restated
from ranked
where superseded_on is not null
