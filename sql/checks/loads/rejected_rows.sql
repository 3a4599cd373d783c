-- Bad rows in quarantine. They are in no table. On a tape, a loan then keeps
-- its earlier state; a payment set aside makes its loan look late.
select
    rejected.file,
    rejected.line,
    rejected.column_name,
    rejected.value,
    rejected.cause
from meta.rejected_rows as rejected
inner join core.live_loads as loads on rejected.load_id = loads.load_id
where loads.is_latest
