-- A tape's rows count by their own date. All of them are read through a batch.
select uncut.*
from uncut
cross join known
where uncut.reported_on <= known.as_of
