-- The change in the book's NPL ratio since the previous reported period, split
-- by each model of marts.lexis. The split depends on the trend convention.
-- For a longer span call attribution(): these rows add up to the same change,
-- but to the same parts only if the model fitted every cell.
-- Grain: model × period.
with steps as (
    select
        lag(periods.as_of) over (order by periods.as_of) as start_as_of,
        periods.as_of
    from core.periods as periods
    where periods.period in (select lexis.period from marts.lexis as lexis)
)

select
    pairs.model,
    pairs.trend,
    pairs.measure,
    pairs.start_as_of,
    pairs.as_of,
    pairs.start_ratio,
    pairs.end_ratio,
    pairs.change,
    pairs.ageing,
    pairs.period_effect,
    pairs.vintage_mix,
    pairs.residual,
    pairs.outside_window,
    pairs.start_covered_share,
    pairs.end_covered_share
from core.attribution_pairs as pairs
inner join steps
    on pairs.start_as_of = steps.start_as_of and pairs.as_of = steps.as_of
where pairs.is_fitted_trend
order by pairs.model, pairs.as_of
