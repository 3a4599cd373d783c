-- What each segment_id of marts.vintage_cube stands for. Filter to one
-- segment_by before joining, or each loan counts once per attribute.
-- Grain: segment_id × segment_by.
select
    labels.segment_id,
    labels.segment_by,
    labels.segment
from core.segment_labels as labels
where
    labels.segment_id in (
        select entries.segment_id from core.entry_cube as entries
    )
