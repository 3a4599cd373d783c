-- Files with no arrears column. Days past due alone decide default there, and
-- the materiality test is skipped.
-- severity: info
select
    source,
    file
from core.loan_loads
where
    is_latest
    and kind in ('snapshots', 'outcomes')
    and not list_contains(fields, 'arrears')
