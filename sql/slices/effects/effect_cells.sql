-- Each vintage at the age of comparison, if it was seen from granting and a
-- file covers that age.
-- Grain: slice_id × vintage.
-- kind: view
select
    totals.slice_id,
    totals.segment_by,
    totals.segment,
    totals.vintage,
    -- Loans granted.
    totals.originated_loans as loans,
    -- Those that had ever defaulted by that age.
    totals.ever_default_loans as defaults
from slices.totals as totals
inner join core.effect_age as chosen on totals.age = chosen.age
where totals.is_reported and not totals.is_survivors_only
