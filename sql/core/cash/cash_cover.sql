-- Which cash is known of each pool. Interest must be known of all its loans, as
-- a part would pass for a low yield. Some recoveries or fees are enough.
-- Grain: segment_id × vintage_index.
select
    entries.segment_id,
    entries.vintage_index,
    bool_or(sources.has_recoveries) as has_recoveries,
    bool_and(sources.has_interest) as has_interest,
    bool_or(sources.has_fees) as has_fees
from core.entry_cube as entries
inner join core.cash_sources as sources on entries.source = sources.source
group by entries.segment_id, entries.vintage_index
