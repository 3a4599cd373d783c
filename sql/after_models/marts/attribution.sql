-- The change in the book's NPL ratio since the previous reported period, split
-- by each model of marts.lexis. The split depends on the trend convention.
-- For a longer span call attribution(): these rows add up to the same change,
-- but to the same parts only if the model fitted every cell. The five
-- parts cannot be pooled over models.
-- Grain: model × as_of.
with steps as (
    select
        lag(periods.as_of) over (order by periods.as_of) as start_as_of,
        periods.as_of
    from core.periods as periods
    where periods.period in (select lexis.period from marts.lexis as lexis)
),

sums as (
    select
        periods.as_of,
        sum(lexis.numerator) as numerator,
        sum(lexis.weight) as denominator
    from marts.lexis as lexis
    inner join core.periods as periods on lexis.period = periods.period
    group by periods.as_of
),

covered as (
    select
        fit.model,
        periods.as_of,
        sum(lexis.weight) as denominator
    from results.apc_fitted as fit
    inner join marts.lexis as lexis
        on fit.vintage = lexis.vintage and fit.period = lexis.period
    inner join core.periods as periods on lexis.period = periods.period
    group by fit.model, periods.as_of
)

select
    pairs.model,
    pairs.trend,
    pairs.measure,
    pairs.start_as_of,
    pairs.as_of,
    -- The book's ratio at start_as_of: start_numerator ÷ start_denominator.
    pairs.start_ratio,
    -- The book's ratio at as_of: end_numerator ÷ end_denominator.
    pairs.end_ratio,
    -- end_numerator ÷ end_denominator − start_numerator ÷ start_denominator,
    -- which is the sum of the next five columns.
    pairs.change,
    pairs.ageing,
    pairs.period_effect,
    pairs.vintage_mix,
    pairs.residual,
    pairs.outside_window,
    -- What the model fitted: start_covered ÷ start_denominator.
    pairs.start_covered_share,
    -- What the model fitted: end_covered ÷ end_denominator.
    pairs.end_covered_share,
    -- The sum of marts.lexis.numerator at start_as_of.
    opening.numerator as start_numerator,
    -- The sum of marts.lexis.weight at start_as_of.
    opening.denominator as start_denominator,
    -- The part of start_denominator in cells that the model fitted.
    coalesce(opening_fit.denominator, 0) as start_covered,
    -- The sum of marts.lexis.numerator at as_of.
    closing.numerator as end_numerator,
    -- The sum of marts.lexis.weight at as_of.
    closing.denominator as end_denominator,
    -- The part of end_denominator in cells that the model fitted.
    coalesce(closing_fit.denominator, 0) as end_covered
from slices.attribution_pairs as pairs
inner join steps
    on pairs.start_as_of = steps.start_as_of and pairs.as_of = steps.as_of
left join sums as opening on pairs.start_as_of = opening.as_of
left join sums as closing on pairs.as_of = closing.as_of
left join covered as opening_fit
    on pairs.model = opening_fit.model and pairs.start_as_of = opening_fit.as_of
left join covered as closing_fit
    on pairs.model = closing_fit.model and pairs.as_of = closing_fit.as_of
where pairs.is_fitted_trend
order by pairs.model, pairs.as_of
