-- What each cell earned, lost and cost in its own period. Costs are charged on
-- earning_amount, and on the loans with which the period began.
-- Grain: slice_id × vintage × period, if the book tells of any cash.
with cover as (
    select
        members.slice_id,
        cover.vintage_index,
        bool_or(cover.has_recoveries) as has_recoveries,
        bool_and(cover.has_interest) as has_interest,
        bool_or(cover.has_fees) as has_fees
    from core.cash_cover as cover
    inner join slices.members as members
        on cover.segment_id = members.segment_id
    where
        exists (
            select 1 from core.cash_cover as known
            where known.has_recoveries or known.has_interest or known.has_fees
        )
    group by members.slice_id, cover.vintage_index
),

cash as (
    select
        members.slice_id,
        flows.vintage_index,
        flows.period_index - flows.vintage_index as age,
        sum(flows.recovered_amount) as recovered_amount,
        sum(flows.interest_amount) as interest_amount,
        sum(flows.fee_amount) as fee_amount
    from core.cash_cube as flows
    inner join slices.members as members
        on flows.segment_id = members.segment_id
    group by members.slice_id, flows.vintage_index, flows.period_index
),

cells as (
    select
        totals.*,
        cover.has_recoveries,
        cover.has_interest,
        cover.has_fees,
        coalesce(cash.recovered_amount, 0) as recovered,
        coalesce(cash.interest_amount, 0) as interest,
        coalesce(cash.fee_amount, 0) as fees,
        totals.lost_amount - coalesce(lag(totals.lost_amount) over life, 0)
            as lost,
        -- Loans older than the data were already owed when it starts.
        coalesce(
            lag(totals.outstanding_amount) over life,
            if(totals.is_survivors_only, totals.outstanding_amount, 0)
        ) as opening_amount,
        coalesce(
            lag(totals.outstanding_loans) over life,
            if(totals.is_survivors_only, totals.outstanding_loans, 0)
        ) as opening_loans
    from slices.totals as totals
    inner join core.periods as vintages on totals.vintage = vintages.period
    inner join cover
        on
            totals.slice_id = cover.slice_id
            and vintages.period_index = cover.vintage_index
    left join cash
        on
            totals.slice_id = cash.slice_id
            and vintages.period_index = cash.vintage_index
            and totals.age = cash.age
    where totals.has_balances
    window life as (
        partition by totals.slice_id, totals.vintage order by totals.age
    )
),

-- Interest in the quarter of granting shows that loans pay by the month. Their
-- three opening balances then average a third of the way to the closing one.
averaged as (
    select
        cells.*,
        cells.opening_amount + cast(if(
            policy.months_per_period = 3 and exists (
                select 1 from cash
                where cash.age = 0 and cash.interest_amount > 0
            ),
            (cells.outstanding_amount - cells.opening_amount) / 3,
            0
        ) as decimal(38, 4)) as earning_amount
    from cells
    cross join meta.policy as policy
),

costed as (
    select
        cells.*,
        cast(
            cells.earning_amount * costs.funding_rate / 12
            * policy.months_per_period as decimal(38, 4)
        ) as funding,
        cast(
            (
                cells.earning_amount * costs.servicing_rate / 12
                + cells.opening_loans * costs.servicing_cost
            ) * policy.months_per_period as decimal(38, 4)
        ) as servicing
    from averaged as cells
    cross join meta.returns as costs
    cross join meta.policy as policy
)

select
    slice_id,
    segment_by,
    segment,
    vintage,
    period,
    as_of,
    age,
    originated_loans,
    originated_amount,
    outstanding_amount,
    default_amount,
    is_survivors_only,
    is_reconstructed,
    has_recoveries,
    has_interest,
    has_fees,
    -- The principal that earned in the period: the mean of its months' opening
    -- balances, which is an estimate for a quarter.
    earning_amount,
    -- Interest received in the period.
    interest as interest_amount,
    -- Fees received in it.
    fees as fee_amount,
    -- Principal lost in it.
    lost as lost_amount,
    -- What was recovered in it.
    recovered as recovered_amount,
    -- The cost of funds in it.
    funding as funding_amount,
    -- The cost of servicing in it.
    servicing as servicing_amount,
    -- Income, less the net loss and the costs.
    interest + fees - lost + recovered - funding - servicing as net_income
from costed
