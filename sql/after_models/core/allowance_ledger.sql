-- Each loan's share of the allowance: its pool's rate times its exposure. A
-- model's rows add up to results.allowance_stages, to the cent.
-- Grain: model × item × stage × lender × loan_id.
-- kind: view
with valued as (
    select
        info.model,
        info.drawn_share,
        (year(info.as_of) * 12 + month(info.as_of) - 1)
        // policy.months_per_period as period_index
    from results.allowance_info as info
    cross join meta.policy as policy
),

months as (
    select
        valued.*,
        months.loan_key,
        months.is_open,
        months.is_default,
        months.counted_dpd,
        months.principal,
        months.next_index,
        max(if(months.dpd_before <= policy.default_dpd, months.period_index, 0))
            over (partition by valued.model, months.loan_key) as sound_index,
        months.period_index as seen_index
    from core.loan_months as months
    inner join valued on months.period_index <= valued.period_index
    cross join meta.policy as policy
    where months.period_index >= months.first_index
),

labels as (
    select
        segment_id,
        string_agg(segment_by || '=' || segment, '; ' order by segment_by)
            as segments
    from marts.segments
    group by segment_id
),

-- Each open loan, with its pool and state as the model's inputs have them.
placed as (
    select
        months.model,
        loans.lender,
        loans.loan_id,
        labels.segments,
        vintages.period as vintage,
        nullif(loans.term_months, 0) as term_months,
        months.principal,
        case
            when months.is_default
                then -least(months.seen_index + 1 - months.sound_index, 12)
            when book.is_reconstructed then 0
            else least((months.counted_dpd + 29) // 30, 6)
        end as state,
        eased.loan_key is not null as is_forborne,
        months.principal + if(months.is_default, 0, months.drawn_share)
        * coalesce(lines.undrawn_amount, 0) as exposure_amount
    from months
    inner join core.loans as loans on months.loan_key = loans.loan_key
    inner join core.periods as vintages
        on loans.vintage_index = vintages.period_index
    left join labels on loans.segment_id = labels.segment_id
    left join core.forborne_months as eased
        on
            months.loan_key = eased.loan_key
            and months.period_index = eased.period_index
    left join core.credit_lines as lines
        on
            months.loan_key = lines.loan_key
            and months.period_index = lines.period_index
    cross join core.book as book
    where
        months.is_open
        and coalesce(months.next_index > months.period_index, true)
),

-- By its segments' names, as a corrected tape may number them anew.
shares as (
    select
        placed.*,
        pools.stage,
        pools.reason,
        pools.loss_rate,
        cast(
            placed.exposure_amount
            * (pools.loss_rate + pools.overlay_amount / pools.exposure_amount)
            as decimal(38, 10)
        ) as share
    from placed
    inner join results.allowance_pools as pools
        on
            placed.model = pools.model
            and placed.segments is not distinct from pools.segments
            and placed.vintage = pools.vintage
            and placed.term_months is not distinct from pools.term_months
            and placed.state = pools.state
            and (pools.reason = 'forborne')
            = (placed.is_forborne and placed.state in (0, 1))
    where placed.exposure_amount > 0
),

stages as (
    select
        model,
        stage,
        cast(gross_amount as decimal(18, 2)) as gross_amount,
        cast(allowance + recoverable_amount as decimal(18, 2)) as on_loans,
        cast(recoverable_amount as decimal(18, 2)) as recoverable_amount
    from results.allowance_stages
),

-- Rounding the running total keeps the sum whole. The stage's figure is rounded
-- in parts, and the largest share takes the cent that this can leave.
running as (
    select
        shares.*,
        stages.on_loans,
        sum(shares.share) over ranked as so_far,
        lead(shares.share) over ranked is null as is_largest
    from shares
    inner join stages
        on
            shares.model = stages.model
            and shares.stage is not distinct from stages.stage
    window ranked as (
        partition by shares.model, shares.stage
        order by shares.share, shares.lender, shares.loan_id
    )
),

rounded as (
    select
        *,
        if(
            is_largest and abs(so_far - on_loans) < 0.02,
            on_loans,
            round(so_far, 2)
        ) - round(so_far - share, 2) as allowance
    from running
),

unallocated as (
    select
        stages.model,
        stages.stage,
        stages.gross_amount - round(coalesce(sum(rounded.principal), 0), 2)
            as principal,
        stages.on_loans - coalesce(sum(rounded.allowance), 0) as allowance
    from stages
    left join rounded
        on
            stages.model = rounded.model
            and stages.stage is not distinct from rounded.stage
    group by stages.model, stages.stage, stages.gross_amount, stages.on_loans
),

items as (
    select
        *,
        'loan' as item
    from rounded

    union all by name

    select
        model,
        stage,
        'recoverable' as item,
        -recoverable_amount as allowance
    from stages
    where recoverable_amount <> 0

    union all by name

    select
        *,
        'unallocated' as item
    from unallocated
    where allowance <> 0 or abs(principal) > 0.01
)

select
    items.model,
    -- The last day of the period that is valued.
    info.as_of,
    -- `loan`, or `recoverable` for what CECL expects back of write-offs, or
    -- `unallocated` for what the files have changed since the figure was fixed.
    items.item,
    items.lender,
    items.loan_id,
    -- 1, 2 or 3 under IFRS 9. NULL under CECL.
    items.stage,
    -- Why the loan is in its stage.
    items.reason,
    -- Principal outstanding.
    cast(items.principal as decimal(18, 4)) as gross_amount,
    -- That, and what is counted of an undrawn limit.
    cast(items.exposure_amount as decimal(18, 4)) as exposure_amount,
    -- The model's allowance for a unit of exposure in its pool and state.
    items.loss_rate,
    -- exposure_amount × loss_rate, and its share of the overlays.
    cast(items.allowance as decimal(18, 2)) as allowance
from items
inner join results.allowance_info as info on items.model = info.model
