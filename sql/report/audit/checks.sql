-- The data checks: warnings before information, and the most cases first.
select
    check_name,
    replace(severity, '_', ' ') as severity,
    cases,
    replace(description, '`', '') as description
from meta.data_checks
order by severity = 'info', cases desc, check_name asc
