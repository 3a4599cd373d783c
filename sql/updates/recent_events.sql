-- The rows of core.loan_events needed to work the moves out again from the
-- period in the variable `from_index`. A move depends on the loan's row before,
-- its last balance, its worst days past due and its highest loss. A `steady`
-- loan has rows in the two periods before, the first with a balance, so its
-- older rows matter only if they show arrears or a loss.
-- Grain: loan_key × period_index.
with steady as (
    select loan_key
    from core.loan_events
    where
        period_index = getvariable('from_index') - 1
        or period_index = getvariable('from_index') - 2
        and principal is not null
    group by loan_key
    having min(period_index) < max(period_index)
),

living as (
    select
        lives.loan_key,
        steady.loan_key is not null as is_steady
    from core.loan_lives as lives
    left join steady on lives.loan_key = steady.loan_key
    where coalesce(lives.ending_index >= getvariable('from_index'), true)
)

select events.* -- noqa: AM04
from core.loan_events as events
inner join living on events.loan_key = living.loan_key
where
    not living.is_steady
    or events.period_index >= getvariable('from_index') - 2
    or events.counted_dpd > 0
    or events.lost_principal > 0
