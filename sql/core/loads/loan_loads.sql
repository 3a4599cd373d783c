-- The live loads that are about loans. The loan-level tables read only these,
-- so that a new macro file does not rebuild them.
-- Grain: load_id.
select
    loads.load_id,
    loads.source,
    loads.kind,
    loads.file,
    loads.arrival,
    row_number() over (order by loads.precedence) as precedence,
    loads.is_latest,
    loads.fields,
    loads.attributes,
    loads.first_month,
    loads.last_month,
    loads.has_balances,
    loads.extract_date,
    loads.restates,
    loads.file_id,
    loads.change_replaces,
    loads.for_the_month
from core.live_loads as loads
where loads.kind in ('snapshots', 'loans', 'outcomes', 'schedule', 'payments')
