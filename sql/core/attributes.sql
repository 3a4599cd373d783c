-- What the book can be split by.
-- Grain: attribute.
with named as (
    select unnest(fields || attributes) as attribute
    from core.live_loads
    where kind in ('snapshots', 'loans', 'outcomes', 'schedule')
),

others as (
    select unnest(attributes) as attribute
    from core.live_loads
)

select distinct attribute -- A column fixed at granting.
from named
where
    attribute in (select others.attribute from others)
    or attribute in (
        'lender', 'term_months', 'interest_rate', 'predicted_pd',
        'original_principal'
    )
