-- The quarterly default rate of all lenders together, as a ratio of sums. It
-- includes the rows that the rules of [panel] drop from the panel. Its segments
-- are the lenders' categories.
-- Grain: period.
-- split: by segment
with rated as (
    select
        *,
        count(performing_before) over () > 0 as is_weighted,
        coalesce(category, '(missing)') as segment,
        count(category) over () > 0 as has_categories
    from core.lender_quarters
    where default_rate is not null
),

sums as (
    select
        segment,
        quarter_index,
        period,
        is_weighted,
        count(*) as lenders,
        sum(new_defaults) as new_defaults,
        sum(performing_before) as performing_before,
        if(
            is_weighted,
            sum(new_defaults) / sum(performing_before),
            avg(default_rate order by lender)
        ) as default_rate
    from rated
    where performing_before > 0 or not is_weighted
    group by
        quarter_index, period, is_weighted, has_categories, rollup (segment)
    having segment is null or has_categories
),

lagged as (
    select
        *,
        max(default_rate) over (
            partition by segment order by quarter_index
            range between 1 preceding and 1 preceding
        ) as default_rate_lag
    from sums
)

select
    -- `category`.
    if(own.segment is null, null, 'category') as segment_by,
    -- The kind of lender, or `(missing)`.
    own.segment,
    own.period,
    -- Lenders that the rate rests on.
    own.lenders,
    own.new_defaults,
    own.performing_before,
    -- new_defaults ÷ performing_before, for one quarter: not annualised.
    own.default_rate,
    -- default_rate in the calendar quarter before, as a regressor. NULL if that
    -- has none. Cannot be pooled.
    own.default_rate_lag,
    -- False if no lender gives its performing balance, so that default_rate is
    -- the plain mean of their rates.
    own.is_weighted,
    -- The rate of all lenders together:
    -- system_new_defaults ÷ system_performing_before.
    whole.default_rate as system_rate,
    -- system_rate in the calendar quarter before. Cannot be pooled.
    whole.default_rate_lag as system_rate_lag,
    cycle.gap,
    cycle.gap_lag,
    -- new_defaults of all lenders together. It repeats for each category.
    whole.new_defaults as system_new_defaults,
    -- performing_before of all lenders together. It repeats for each category.
    whole.performing_before as system_performing_before
from lagged as own
inner join lagged as whole on own.period = whole.period
left join slices.output_gaps as cycle on own.period = cycle.period
where whole.segment is null
