-- Where the loans reported in each class were one period later. A class that
-- had loans has every destination. To pool, sum loans and from_loans for a
-- to_class.
-- Grain: as_of × from_order × to_order.
-- split: by segment
with moved as (
    select
        members.slice_id,
        members.segment_by,
        members.segment,
        flows.period_index,
        flows.from_class,
        flows.to_class,
        sum(flows.loans) as loans,
        sum(flows.start_amount) as amount,
        sum(if(flows.outcome = 'vanished', flows.loans, 0)) as vanished_loans
    from core.flow_cube as flows
    inner join slices.members as members
        on flows.segment_id = members.segment_id
    where flows.from_class is not null
    group by
        members.slice_id, members.segment_by, members.segment,
        flows.period_index, flows.from_class, flows.to_class
),

origins as (
    select
        slice_id,
        segment_by,
        segment,
        period_index,
        from_class,
        sum(loans) as loans,
        sum(amount) as amount
    from moved
    group by slice_id, segment_by, segment, period_index, from_class
),

classes as (
    select
        risk_class,
        class_order
    from meta.risk_classes
    union all
    select
        'not_reported' as risk_class,
        max(class_order) + 1 as class_order
    from meta.risk_classes
)

select
    origins.segment_by,
    origins.segment,
    -- The last day of the month or quarter in which the move ended.
    periods.as_of,
    -- The class in which the loans were reported a period earlier.
    origins.from_class,
    -- Their class now, or `not_reported` if they have no row and did not close.
    targets.risk_class as to_class,
    -- Sorts from_class, best first.
    sources.class_order as from_order,
    -- Sorts to_class, best first.
    targets.class_order as to_order,
    -- `stay`, `worse`, `better`, `cure` (back to the first class), `exit` or
    -- `not_reported`.
    case
        when targets.risk_class = 'not_reported' then 'not_reported'
        when targets.risk_class in ('repaid', 'lost') then 'exit'
        when targets.class_order = sources.class_order then 'stay'
        when targets.class_order > sources.class_order then 'worse'
        when targets.class_order = 1 then 'cure'
        else 'better'
    end as move,
    -- Loans that made the move.
    cast(coalesce(moved.loans, 0) as bigint) as loans,
    -- Their principal before it. Amounts are NULL if a tape has no balances.
    if(book.has_balances, coalesce(moved.amount, 0), null) as amount,
    -- All loans reported in from_class. It repeats for each to_class.
    cast(origins.loans as bigint) as from_loans,
    -- Their principal then. It repeats for each to_class.
    if(book.has_balances, origins.amount, null) as from_amount,
    -- loans ÷ from_loans. A from_class's shares sum to 1.
    coalesce(moved.loans, 0) / origins.loans as loan_share,
    -- amount ÷ from_amount. NULL if that is 0.
    if(
        book.has_balances,
        coalesce(moved.amount, 0) / nullif(origins.amount, 0),
        null
    ) as amount_share,
    -- Those of `loans` whose exit is presumed, because their rows stopped.
    cast(coalesce(moved.vanished_loans, 0) as bigint) as vanished_loans,
    -- False where no file covers the period, so that all is `not_reported`.
    periods.is_reported,
    book.is_reconstructed
from origins
cross join classes as targets
cross join core.book as book
inner join classes as sources on origins.from_class = sources.risk_class
inner join core.periods as periods
    on origins.period_index = periods.period_index
left join moved
    on
        origins.slice_id = moved.slice_id
        and origins.period_index = moved.period_index
        and origins.from_class = moved.from_class
        and targets.risk_class = moved.to_class
