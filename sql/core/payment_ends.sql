-- Where each lender's payments end: at their source's extract_date, or else at
-- its latest payment. A lender with no payment at all has no known history.
-- Grain: lender.
with stated as (
    select
        source,
        arg_max(extract_date, load_id) as extract_date
    from core.live_loads
    where kind = 'payments' and extract_date is not null
    group by source
),

paid as (
    select
        source,
        lender,
        max(max(paid_on)) over (partition by source) as last_paid_on
    from core.payments
    group by source, lender
)

select
    paid.lender,
    -- The last day whose payments are known.
    max(coalesce(stated.extract_date, paid.last_paid_on)) as ends_on,
    -- Whether a source has no extract_date.
    bool_or(stated.extract_date is null) as is_assumed
from paid
left join stated on paid.source = stated.source
group by paid.lender
