-- The attributes in use: the segments, and the grade of the PD back-test.
-- Grain: attribute.
select segments.segment_by as attribute -- A column fixed at granting.
from meta.segments as segments
union distinct
select known.attribute
from core.attributes as known
inner join meta.monitoring as monitoring
    on known.attribute = coalesce(monitoring.grade, 'grade')
