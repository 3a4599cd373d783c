-- A rebuilt history stops at the last whole month. known_month stays, so that
-- recoveries and the final status, which are dated there, are not seen.
select
    uncut.* replace (
        least(uncut.extract_month, known.last_month) as extract_month
    )
from uncut
cross join known
where uncut.originated_month <= known.last_month
