-- A tape's batches, for core.loaded_batches.
-- Grain: batch_id.
select
    batch_id,
    load_id,
    stated_lender,
    reported_on,
    snapshots
from tape_batches
