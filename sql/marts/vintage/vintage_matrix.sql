-- Each vintage's principal and loans by risk class. Every class is present, and
-- closed loans stay to the end of the data.
-- Grain: as_of × vintage × class_order.
-- split: by segment
-- kind: view
with open_classes as (
    select
        members.slice_id,
        facts.vintage,
        facts.as_of,
        facts.risk_class,
        sum(facts.loans) as loans,
        sum(facts.outstanding_amount) as amount
    from marts.vintage_cube as facts
    inner join slices.members as members
        on facts.segment_id = members.segment_id
    where facts.risk_class not in ('repaid', 'lost')
    group by members.slice_id, facts.vintage, facts.as_of, facts.risk_class
),

classed as (
    select
        totals.*,
        classes.risk_class,
        classes.class_order,
        case
            when not totals.has_balances then null
            when classes.risk_class = 'lost' then totals.lost_amount
            when classes.risk_class = 'repaid'
                then
                    totals.originated_amount - totals.outstanding_amount
                    - totals.lost_amount
            else coalesce(open_classes.amount, 0)
        end as amount,
        case classes.risk_class
            when 'lost' then totals.lost_loans
            when 'repaid' then totals.repaid_loans
            else cast(coalesce(open_classes.loans, 0) as bigint)
        end as loans
    from slices.totals as totals
    cross join meta.risk_classes as classes
    left join open_classes
        on
            totals.slice_id = open_classes.slice_id
            and totals.vintage = open_classes.vintage
            and totals.as_of = open_classes.as_of
            and classes.risk_class = open_classes.risk_class
)

select
    segment_by,
    segment,
    vintage,
    as_of,
    age,
    risk_class,
    class_order,
    -- Principal outstanding in an open class. `lost` is net of sale proceeds,
    -- and `repaid` is original − outstanding − lost. NULL without balances.
    amount,
    -- Loans in the class. Each loan is in one.
    loans,
    -- amount ÷ originated_amount. A cell's classes sum to 1.
    amount / nullif(originated_amount, 0) as amount_share,
    -- loans ÷ originated_loans. A cell's classes sum to 1.
    loans / originated_loans as loan_share,
    originated_amount,
    originated_loans,
    is_survivors_only,
    is_reported,
    is_reconstructed
from classed
