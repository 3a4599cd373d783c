-- Periods that no file covers. Every loan keeps its last state, none is closed,
-- and marts.lexis has no cells there. If the book is reported quarterly, set
-- frequency = "quarter" under [policy].
select periods.as_of
from core.periods as periods
cross join core.book as book
where not periods.is_reported and periods.period_index > book.first_index
