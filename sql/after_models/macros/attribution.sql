-- The change in the book's NPL ratio between two dates, split by each model of
-- marts.lexis. By default it ends at the latest date, and takes each model's
-- own trend convention. Name another, or 'all' for a row under each.
create macro attribution(
    start_date,
    end_date := null,
    convention := null
) as table
    with wanted as (
        select
            attribution_date(start_date) as start_as_of,
            attribution_date(end_date) as as_of,
            case
                when not exists (select 1 from slices.attribution_levels)
                    then error(concat(
                        'No model of marts.lexis is up to date. Fit ',
                        'apc.intrinsic or apc.elastic_net to it, and refresh.'
                    ))
                when
                    convention not in
                    ('all', 'flat_age', 'flat_period', 'flat_vintage')
                    then error(concat(
                        'There is no trend ', convention, '. Choose from: ',
                        'all, flat_age, flat_period, flat_vintage.'
                    ))
                else coalesce(convention, 'own')
            end as trend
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
    from wanted
    left join slices.attribution_pairs as pairs
        on wanted.start_as_of = pairs.start_as_of and wanted.as_of = pairs.as_of
    where
        case wanted.trend
            when 'own' then pairs.is_fitted_trend
            when 'all' then true
            else pairs.trend = wanted.trend
        end
    order by pairs.model asc, pairs.is_fitted_trend desc, pairs.trend asc
