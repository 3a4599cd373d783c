-- How loans moved between states, as sums that the forecasts read. A loan
-- enters when first seen and moves only when seen again, so the rows up to a
-- period hold nothing that was learnt after it.
-- Grain: segment_id × vintage × first_seen × period × term_months ×
-- has_defaulted × is_new_default × from_stage × to_stage.
-- kind: view
-- formerly: core.forecast_cells
with spells as (
    select
        months.loan_key,
        months.period_index,
        months.period_index + 1 - max(
            if(months.dpd_before <= policy.default_dpd, months.period_index, 0)
        ) over (partition by months.loan_key order by months.period_index)
            as periods_in_default
    from core.pooled_moves as months
    cross join meta.policy as policy
    where greatest(months.counted_dpd, months.dpd_before) > policy.default_dpd
),

stages as (
    select
        loan_key,
        period_index,
        -least(periods_in_default, 12) as stage,
        lag(-least(periods_in_default, 12))
            over (partition by loan_key order by period_index) as stage_before
    from spells
),

moves as (
    select
        months.segment_id,
        months.vintage_index,
        months.first_index,
        months.period_index,
        nullif(months.term_months, 0) as term_months,
        months.loans,
        months.rated_loans,
        months.interest_rates,
        months.exposure,
        months.principal,
        months.new_lost_amount,
        months.worst_dpd_before > policy.default_dpd as has_defaulted,
        months.dpd_before <= policy.default_dpd
        and (months.counted_dpd > policy.default_dpd or months.has_new_loss)
            as is_new_default,
        case
            when months.period_index = months.first_index then null
            when months.dpd_before > policy.default_dpd
                then stages.stage_before
            else least((months.dpd_before + 29) // 30, 6)
        end as from_stage,
        case
            when months.risk_class in ('repaid', 'lost') then null
            when months.counted_dpd > policy.default_dpd then stages.stage
            else least((months.counted_dpd + 29) // 30, 6)
        end as to_stage,
        if(
            months.period_index = months.first_index,
            months.originated_amount,
            months.principal_before
        ) as opening_amount,
        months.is_price_missing or not months.is_seen as is_presumed
    from core.pooled_moves as months
    left join stages
        on
            months.loan_key = stages.loan_key
            and months.period_index = stages.period_index
    cross join meta.policy as policy
    where months.period_index >= months.first_index
),

sums as (
    select
        segment_id,
        vintage_index,
        first_index,
        period_index,
        term_months,
        has_defaulted,
        is_new_default,
        from_stage,
        to_stage,
        cast(sum(loans) as bigint) as loans,
        sum(opening_amount) as opening_amount,
        sum(principal) as closing_amount,
        sum(if(is_new_default, exposure, 0)) as default_amount,
        -- Rounded, so that the sums do not depend on the order of the rows.
        sum(
            if(is_new_default, cast(round(exposure) as hugeint), 0)
            * cast(round(exposure) as bigint)
        ) as default_squares,
        sum(new_lost_amount) as lost_amount,
        sum(if(is_presumed, new_lost_amount, 0)) as presumed_lost_amount,
        sum(interest_rates) / nullif(sum(rated_loans), 0) as interest_rate
    from moves
    group by
        segment_id, vintage_index, first_index, period_index, term_months,
        has_defaulted, is_new_default, from_stage, to_stage
),

predicted as (
    select
        lives.segment_id,
        lives.vintage_index,
        lives.first_index,
        coalesce(lives.term_months, 0) as term_months,
        sum(cast(terms.predicted_pd as decimal(18, 9))) / count(*)
            as predicted_pd
    from core.loan_lives as lives
    inner join core.originations as terms on lives.loan_key = terms.loan_key
    where terms.predicted_pd is not null
    group by
        lives.segment_id, lives.vintage_index, lives.first_index,
        coalesce(lives.term_months, 0)
)

select
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    -- The period in which the loans were first seen.
    firsts.period as first_seen,
    periods.period,
    -- The contract's term. NULL if unknown.
    sums.term_months,
    -- Whether the loans had defaulted before this period, cured or not.
    sums.has_defaulted,
    -- Whether they were out of default, and now are in it or have a loss.
    sums.is_new_default,
    -- Months late when last seen, up to 6. In default, minus the periods
    -- spent in it, down to -12. NULL on entry.
    cast(sums.from_stage as integer) as from_stage,
    -- The same, now. NULL once closed.
    cast(sums.to_stage as integer) as to_stage,
    -- Loans that made the move.
    sums.loans,
    -- Their principal when last seen; on entry, the original. Amounts are NULL
    -- if a tape has no balances.
    if(book.has_balances, sums.opening_amount, null) as opening_amount,
    -- Their principal now.
    if(book.has_balances, sums.closing_amount, null) as closing_amount,
    -- Principal at default, for a new default.
    if(book.has_balances, sums.default_amount, null) as default_amount,
    -- The sum of its squares, loan by loan, which measures its lumpiness.
    if(book.has_balances, cast(sums.default_squares as double), null)
        as default_squares,
    -- Principal lost in the period, net of sale proceeds.
    if(book.has_balances, sums.lost_amount, null) as lost_amount,
    -- The part of it presumed, as a loan vanished or was sold with no price.
    if(book.has_balances, sums.presumed_lost_amount, null)
        as presumed_lost_amount,
    -- The mean yearly rate of the loans that enter.
    sums.interest_rate,
    policy.months_per_period,
    book.is_reconstructed,
    -- False if any loan of the book, such as a card, has no original principal.
    (
        select sum(entries.loans_with_principal) = sum(entries.loans)
        from core.entry_cube as entries
    ) as has_original_principal,
    sums.segment_id,
    -- The mean 12-month PD that was predicted for the loans that enter.
    if(sums.from_stage is null, predicted.predicted_pd, null) as predicted_pd
from sums
left join predicted
    on
        sums.segment_id = predicted.segment_id
        and sums.vintage_index = predicted.vintage_index
        and sums.first_index = predicted.first_index
        and coalesce(sums.term_months, 0) = predicted.term_months
inner join core.periods as vintages
    on sums.vintage_index = vintages.period_index
inner join core.periods as firsts on sums.first_index = firsts.period_index
inner join core.periods as periods on sums.period_index = periods.period_index
cross join core.book as book
cross join meta.policy as policy
