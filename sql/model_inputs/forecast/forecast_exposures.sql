-- What the forecasts' cells do not show of loans that are not in default: the
-- principal that is forborne, and the limits that are not drawn.
-- Grain: segment_id × vintage × term_months × period × stage.
-- kind: view
with exposed as (
    select
        loan_key,
        period_index,
        counted_dpd as days,
        principal as forborne_amount,
        0 as undrawn_amount,
        0 as forborne_undrawn_amount,
        0 as cards
    from core.forborne_months

    union all

    select
        lines.loan_key,
        lines.period_index,
        lines.counted_dpd as days,
        0 as forborne_amount,
        lines.undrawn_amount,
        if(eased.loan_key is null, 0, lines.undrawn_amount)
            as forborne_undrawn_amount,
        1 as cards
    from core.credit_lines as lines
    left join core.forborne_months as eased
        on
            lines.loan_key = eased.loan_key
            and lines.period_index = eased.period_index
)

select
    lives.segment_id,
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    -- The contract's term. NULL if unknown.
    nullif(lives.term_months, 0) as term_months,
    periods.period,
    -- Months late, up to 6.
    cast(least((exposed.days + 29) // 30, 6) as integer) as stage,
    -- Principal that is forborne.
    sum(exposed.forborne_amount) as forborne_amount,
    -- What cards can still draw.
    sum(exposed.undrawn_amount) as undrawn_amount,
    -- The part of it on forborne cards.
    sum(exposed.forborne_undrawn_amount) as forborne_undrawn_amount,
    -- Open cards and credit lines.
    cast(sum(exposed.cards) as bigint) as cards
from exposed
inner join core.loan_lives as lives on exposed.loan_key = lives.loan_key
inner join core.periods as vintages
    on lives.vintage_index = vintages.period_index
inner join core.periods as periods
    on exposed.period_index = periods.period_index
cross join meta.policy as policy
where exposed.days <= policy.default_dpd
group by
    lives.segment_id, vintages.period, nullif(lives.term_months, 0),
    periods.period, cast(least((exposed.days + 29) // 30, 6) as integer)
