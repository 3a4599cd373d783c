-- The attributes' columns in marts.cohorts. A view can pivot only on a fixed
-- list, which may not be empty: the mart drops the stand-in `age`.
create type cohort_columns as enum (
    select column_name from slices.cohort_names
    union all
    select 'age' as column_name
    order by column_name
)
