-- The history in the Federal Reserve's stress-test scenario files, domestic or
-- international: one row a quarter. Each series keeps its name and its units.
-- kind: macro
-- leaves_out: projections
select * exclude (scenario_name, scenario) -- noqa: AM04
from publisher_file
where regexp_matches(
    coalesce(scenario_name || '', scenario || ''), '(?i)^(actual|histor)'
)
