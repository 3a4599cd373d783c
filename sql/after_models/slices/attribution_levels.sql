-- The book's ratio in each period, with each model's split of the cells that it
-- fitted. A model is here only if all of those cells still have the same value
-- in marts.lexis, which leaves out models of other or older data.
-- Grain: model × period.
-- formerly: core.attribution_levels
with models as (
    select cells.model
    from results.apc_fitted as cells
    inner join results.apc_info as info on cells.model = info.model
    left join marts.lexis as lexis
        on cells.vintage = lexis.vintage and cells.period = lexis.period
    where info.link = 'identity'
    group by cells.model
    having bool_and(coalesce(abs(cells.observed - lexis.value) < 1e-12, false))
),

cells as (
    select
        models.model,
        lexis.period,
        lexis.measure,
        cast(lexis.numerator as double) as numerator,
        cast(lexis.weight as double) as weight,
        if(fit.model is null, null, cast(lexis.weight as double)) as covered,
        fit.age_part,
        fit.period_part,
        fit.vintage_part,
        lexis.value - fit.fitted as residual,
        fit.period_level,
        fit.vintage_level
    from models
    cross join marts.lexis as lexis
    left join results.apc_fitted as fit
        on
            models.model = fit.model
            and lexis.vintage = fit.vintage
            and lexis.period = fit.period
)

select
    model,
    period,
    measure,
    -- The whole book's ratio.
    sum(numerator) / sum(weight) as ratio,
    -- The fitted cells' share of its denominator.
    coalesce(sum(covered), 0) / sum(weight) as covered_share,
    -- Mean age part of the fitted cells. Each mean is NULL if there are none.
    sum(covered * age_part) / sum(covered) as age_part,
    -- Their mean period part.
    sum(covered * period_part) / sum(covered) as period_part,
    -- Their mean vintage part.
    sum(covered * vintage_part) / sum(covered) as vintage_part,
    -- Their mean of observed less fitted.
    sum(covered * residual) / sum(covered) as residual,
    max(period_level) as period_level,
    -- Their mean age, in months.
    sum(covered * (period_level - vintage_level)) / sum(covered) as months_old
from cells
group by model, period, measure
