-- A tape that starts after the day tells nothing, not even which columns exist.
select uncut.*
from uncut
cross join known
where
    uncut.kind <> 'snapshots'
    or coalesce(uncut.first_month <= known.as_of, true)
