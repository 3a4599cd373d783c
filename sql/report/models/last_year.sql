-- A model's split of the latest year's change, under each trend convention.
with pairs as (
    select *
    from core.attribution_pairs
    where
        model = getvariable('report_model')
        and as_of = (select max(as_of) from marts.attribution)
)

select *
from pairs
qualify
    start_as_of = coalesce(
        max(start_as_of)
        filter (where date_diff('month', start_as_of, as_of) >= 12) over (),
        min(start_as_of) filter (where start_as_of < as_of) over ()
    )
order by is_fitted_trend desc, trend asc
