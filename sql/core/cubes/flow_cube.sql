-- What loans did in each period, as sums that add up across every key. Amounts
-- are those of core.loan_moves, and mean nothing unless core.book has balances.
-- Grain: lender × segment_id × vintage_index × period_index × entry × outcome ×
-- from_class × to_class × was_default × is_new_default × is_cure ×
-- is_liquidation × stage_before × stage.
with reported as (
    select
        moves.*,
        moves.counted_dpd > policy.default_dpd as is_default,
        moves.dpd_before > policy.default_dpd as was_default
    from core.pooled_moves as moves
    cross join meta.policy as policy
),

moves as (
    select
        lender,
        segment_id,
        vintage_index,
        period_index,
        entry,
        outcome,
        class_before as from_class,
        if(outcome = 'unseen', 'not_reported', risk_class) as to_class,
        was_default,
        not was_default and (is_default or has_new_loss) as is_new_default,
        was_default and is_open and not is_default and not has_new_loss
            as is_cure,
        not is_open and is_seen and not is_price_missing
        and (was_default or risk_class = 'lost') as is_liquidation,
        least((greatest(worst_dpd_before, 1) - 1) // 30, 3) as stage_before,
        least((greatest(worst_dpd, 1) - 1) // 30, 3) as stage,
        loans,
        scheduled_loans,
        start_amount,
        drawn_amount,
        paid_amount,
        new_lost_amount,
        exit_amount,
        principal,
        exposure,
        lost_before,
        scheduled_amount,
        prepaid_amount
    from reported

    union all

    select
        carried.lender,
        carried.segment_id,
        carried.vintage_index,
        carried.period_index,
        null as entry,
        carried.outcome,
        carried.from_class,
        'not_reported' as to_class,
        carried.counted_dpd > policy.default_dpd as was_default,
        false as is_new_default,
        false as is_cure,
        false as is_liquidation,
        null as stage_before,
        null as stage,
        1 as loans,
        0 as scheduled_loans,
        carried.principal as start_amount,
        0 as drawn_amount,
        0 as paid_amount,
        0 as new_lost_amount,
        0 as exit_amount,
        carried.principal,
        carried.principal as exposure,
        carried.lost_before,
        null as scheduled_amount,
        null as prepaid_amount
    from core.carried_moves as carried
    cross join meta.policy as policy
)

select
    lender,
    segment_id,
    vintage_index,
    period_index,
    entry,
    -- As in core.loan_moves, or `carried` for an open loan with no row.
    outcome,
    -- The class a period earlier. NULL unless the loans were reported then.
    from_class,
    -- The class now, or `not_reported`.
    to_class,
    -- Whether they were in default when last seen before this period.
    was_default,
    -- Whether they were not in default, and now are or have a loss.
    is_new_default,
    -- Whether they were in default, and are now open, out of it, with no loss.
    is_cure,
    -- Whether they closed from default or with a loss, for an amount that the
    -- tape gives and that is not presumed.
    is_liquidation,
    -- How many of 30, 60 and 90 days they had exceeded before this period.
    stage_before,
    -- The same, with this period.
    stage,
    -- Whether the loans were observed at both ends of the period.
    from_class is not null and to_class <> 'not_reported' as is_paired,
    cast(sum(loans) as bigint) as loans,
    cast(sum(scheduled_loans) as bigint) as scheduled_loans,
    sum(start_amount) as start_amount,
    sum(drawn_amount) as drawn_amount,
    sum(paid_amount) as paid_amount,
    sum(new_lost_amount) as new_lost_amount,
    sum(exit_amount) as exit_amount,
    sum(principal) as principal,
    sum(exposure) as exposure,
    sum(lost_before) as lost_before,
    sum(scheduled_amount) as scheduled_amount,
    sum(prepaid_amount) as prepaid_amount
from moves
group by
    lender, segment_id, vintage_index, period_index, entry, outcome, from_class,
    to_class, was_default, is_new_default, is_cure, is_liquidation,
    stage_before, stage
