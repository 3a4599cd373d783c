-- The change in the book's ratio between any two periods, taken apart under
-- each trend convention. Each part is the change in its mean over the fitted
-- cells, times those cells' share of the book. So adding a constant to an
-- effect changes nothing, and cells that were not fitted never count as
-- explained.
-- Grain: model × trend × start_as_of × as_of.
-- kind: view
-- formerly: core.attribution_pairs
with slopes as (
    select
        model,
        factor,
        regr_slope(estimate, level) as slope
    from results.apc_effects
    where factor <> 'intercept'
    group by model, factor
),

-- `line` is the monthly slope that a convention moves out of the period effect
-- and into the age and vintage effects.
conventions as (
    select
        info.model,
        named.trend,
        named.trend = info.trend as is_fitted_trend,
        case
            when named.trend = info.trend then 0
            when slopes.slope is null then 0
            when named.factor = 'period' then slopes.slope
            when named.factor = 'vintage' then -slopes.slope
            else -slopes.slope / info.months_per_age
        end as line
    from results.apc_info as info
    cross join (
        values
        ('smallest', null),
        ('flat_age', 'age'),
        ('flat_period', 'period'),
        ('flat_vintage', 'vintage')
    ) as named (trend, factor)
    left join slopes
        on info.model = slopes.model and named.factor = slopes.factor
    -- The `smallest` convention cannot be worked out from another, so only a
    -- model fitted under it has it.
    where named.trend <> 'smallest' or info.trend = 'smallest'
),

changes as (
    select
        opening.model,
        conventions.trend,
        conventions.is_fitted_trend,
        opening.measure,
        opening.period as start_period,
        closing.period as end_period,
        opening.ratio as start_ratio,
        closing.ratio as end_ratio,
        opening.covered_share as start_covered_share,
        closing.covered_share as end_covered_share,
        (opening.covered_share + closing.covered_share) / 2 as share,
        closing.age_part - opening.age_part as age_change,
        closing.period_part - opening.period_part as period_change,
        closing.vintage_part - opening.vintage_part as vintage_change,
        closing.residual - opening.residual as residual_change,
        conventions.line * (closing.months_old - opening.months_old)
            as age_line,
        conventions.line * (closing.period_level - opening.period_level)
            as period_line
    from slices.attribution_levels as opening
    inner join slices.attribution_levels as closing
        on opening.model = closing.model
    inner join conventions on opening.model = conventions.model
)

select
    changes.model,
    -- The trend convention: where the linear trend was put, since the data
    -- cannot divide it between age, period and vintage.
    changes.trend,
    -- Whether that is the model's own convention.
    changes.is_fitted_trend,
    -- The measure of marts.lexis: npl_ratio, unless the policy names another.
    changes.measure,
    -- The database date from which the change runs.
    last_day(changes.start_period + to_months(policy.months_per_period - 1))
        as start_as_of,
    -- The database date to which the change runs.
    last_day(changes.end_period + to_months(policy.months_per_period - 1))
        as as_of,
    -- The whole book's ratio at start_as_of.
    changes.start_ratio,
    -- The whole book's ratio at as_of.
    changes.end_ratio,
    -- end_ratio − start_ratio: the sum of the next five columns.
    changes.end_ratio - changes.start_ratio as change,
    -- From the book's growing older or younger. This and the next three are
    -- NULL if the model fitted no cell at one of the dates.
    changes.share * (changes.age_change + changes.age_line) as ageing,
    -- From what struck all live loans at once.
    changes.share * (changes.period_change - changes.period_line)
        as period_effect,
    -- From better or worse vintages taking a larger share of the book.
    changes.share
    * (changes.vintage_change + changes.period_line - changes.age_line)
        as vintage_mix,
    -- From what the model misses in the cells that it fitted.
    changes.share * changes.residual_change as residual,
    -- From the cells that it did not fit, and from balances passing between
    -- those and the fitted ones. The model explains none of it.
    changes.end_ratio - changes.start_ratio - coalesce(changes.share * (
        changes.age_change + changes.period_change
        + changes.vintage_change + changes.residual_change
    ), 0) as outside_window,
    -- The fitted cells' share of the ratio's denominator at start_as_of.
    changes.start_covered_share,
    -- The fitted cells' share of the ratio's denominator at as_of.
    changes.end_covered_share
from changes
cross join meta.policy as policy
