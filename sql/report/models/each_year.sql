-- A model's split of each calendar year's change, under its own convention.
with ends as (
    select
        max(as_of) as as_of,
        lag(max(as_of)) over (order by year(as_of)) as start_as_of
    from marts.attribution
    group by year(as_of)
)

select *
from core.attribution_pairs
inner join ends using (start_as_of, as_of)
where model = getvariable('report_model') and is_fitted_trend
order by as_of
