-- A changed tape file replaces its earlier versions from its first month to its
-- last. Months outside that span stay, so a file may be overwritten each month.
-- Grain: load × span of months that no longer counts.
select distinct
    earlier.load_id,
    -- First day of the span.
    later.first_month as restated_from,
    -- Last day of the span.
    last_day(later.last_month) as restated_to
from core.live_loads as earlier
inner join core.live_loads as later
    on
        earlier.source = later.source
        and earlier.file = later.file
        and earlier.load_id < later.load_id
where later.first_month is not null
