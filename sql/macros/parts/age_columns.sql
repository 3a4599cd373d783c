-- The columns of `triangle`. A macro can pivot only on a fixed list.
create type age_columns as enum (
    select cast(ages.age as varchar)
    from (
        select coalesce(max(age), 0) as oldest from marts.risk_profile
    ) as profile, generate_series(0, profile.oldest) as ages (age)
    order by ages.age
)
