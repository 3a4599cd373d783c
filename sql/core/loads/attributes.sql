-- What the book can be split by.
-- Grain: attribute.
with loads as (
    select
        fields,
        attributes
    from core.loan_loads
    where kind in ('snapshots', 'loans', 'outcomes', 'schedule')
),

named as (
    select unnest(attributes) as attribute from loads
    union all
    select
        unnest(list_intersect(fields, [
            'lender', 'term_months', 'interest_rate', 'predicted_pd',
            'original_principal'
        ])) as attribute
    from loads
    union all
    select 'term_or_revolving' as attribute
    from loads
    where
        list_contains(fields, 'credit_limit')
        or list_contains(attributes, 'credit_limit')
)

select distinct attribute -- A column fixed at granting.
from named
