-- The paths in the Federal Reserve's stress-test scenario files, as
-- forecast.expected_loss takes them: one row a scenario and quarter.
-- kind: table
-- leaves_out: history
-- noqa: disable=AM04,RF06
select
    *,
    coalesce(scenario_name || '', scenario || '') as scenario,
    coalesce(
        cast("date" as date), cast(period as date), cast(quarter as date)
    ) as period
from publisher_file
where not regexp_matches(
    coalesce(scenario_name || '', scenario || ''), '(?i)^(actual|histor)'
)
