-- The first period of each source's tapes, for each lender. A card that is on
-- them, and has no opening date, was opened at some time before.
-- Grain: stated_lender × period_index.
with firsts as (
    select
        stated_lender,
        min(period_index) as period_index
    from core.batches
    where not is_restated
    group by source, stated_lender
),

months as (
    select
        firsts.*,
        firsts.period_index * policy.months_per_period - 1 as month_before
    from firsts
    cross join meta.policy as policy
)

select distinct
    stated_lender,
    period_index,
    -- The last day before the period.
    last_day(make_date(month_before // 12, month_before % 12 + 1, 1)) as eve
from months
