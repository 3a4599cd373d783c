-- Each loan's loss and recoveries so far, with the default that led to them.
-- Grain: loan_key, for loans with either, if the book tells of recoveries.
with moves as (
    select
        moves.loan_key,
        moves.period_index,
        moves.new_lost_amount,
        moves.dpd_before <= policy.default_dpd
        and (moves.counted_dpd > policy.default_dpd or moves.has_new_loss)
            as is_new_default,
        min(if(moves.has_new_loss, moves.period_index, null))
            over (partition by moves.loan_key) as loss_index
    from core.pooled_moves as moves
    cross join meta.policy as policy
    where
        moves.loan_key is not null
        and exists (
            select 1 from core.cash_sources as sources
            where sources.has_recoveries
        )
),

events as (
    select
        loan_key,
        if(is_new_default and period_index <= loss_index, period_index, null)
            as default_index,
        loss_index,
        new_lost_amount as lost_amount,
        0 as recovered_amount
    from moves
    where loss_index is not null

    union all

    select
        loan_key,
        null as default_index,
        null as loss_index,
        0 as lost_amount,
        recovered_amount
    from core.pooled_cash
    where recovered_amount <> 0
)

select
    events.loan_key,
    lives.source,
    lives.segment_id,
    lives.vintage_index,
    -- The period in which the default that ended in its first loss began.
    coalesce(max(events.default_index), min(events.loss_index))
        as default_index,
    -- The period of its first loss. NULL if it has only recoveries.
    min(events.loss_index) as loss_index,
    -- What has been written off, or sold net of the proceeds.
    sum(events.lost_amount) as lost_amount,
    -- What has been recovered.
    sum(events.recovered_amount) as recovered_amount,
    -- False if it is rebuilt from an outcome, whose recoveries have no dates.
    bool_and(outcomes.loan_key is null) as is_dated
from events
inner join core.loan_lives as lives on events.loan_key = lives.loan_key
inner join core.cash_sources as sources on lives.source = sources.source
left join core.outcomes as outcomes on events.loan_key = outcomes.loan_key
where sources.has_recoveries
group by events.loan_key, lives.source, lives.segment_id, lives.vintage_index
