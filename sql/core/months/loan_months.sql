-- Each loan's state from entry to closing. If a loan misses a period, its last
-- row holds until its next.
-- Grain: loan_key × period_index, for each period in which the loan was seen,
-- entered unseen or vanished.
-- kind: view
with windowed as (
    select
        *,
        lead(period_index) over life as next_index,
        lag(if(is_seen, period_index, null)) over life as seen_index,
        lag(band_dpd, 1, 0) over life as band_dpd_before,
        lag(principal is not null) over life as has_balance_before,
        coalesce(lag(counted_dpd) over life, 0) as dpd_before,
        coalesce(max(counted_dpd) over past, 0) as worst_dpd_before,
        coalesce(max(lost_principal) over past, 0) as lost_before,
        last_value(principal ignore nulls) over past as last_principal
    from core.loan_events
    window
        life as (partition by loan_key order by period_index),
        past as (
            partition by loan_key order by period_index
            rows between unbounded preceding and 1 preceding
        )
),

history as (
    select
        windowed.*,
        lives.lender,
        lives.segment_id,
        lives.vintage_index,
        lives.entry_index,
        lives.first_index,
        lives.is_survivor,
        lives.originated_month,
        lives.original_principal,
        lives.term_months,
        lives.interest_rate,
        windowed.closed_as is null as is_open,
        -- A card has no original principal: it enters with its first balance.
        coalesce(windowed.last_principal, lives.original_principal, case
            when not lives.is_revolving then null
            when windowed.period_index > lives.entry_index then 0
            else coalesce(windowed.principal, 0)
        end) as principal_before,
        -- Being held in default is no reason to presume a loss.
        if(held.loan_key is null, windowed.dpd_before, 0) as own_dpd_before
    from windowed
    inner join core.loan_lives as lives on windowed.loan_key = lives.loan_key
    left join core.held_defaults as held
        on
            windowed.loan_key = held.loan_key
            and windowed.period_index = held.next_index
    where coalesce(windowed.period_index <= lives.closing_index, true)
),

-- A closing row often shows a balance of 0, so the exposure is then the balance
-- on the row before.
exposures as (
    select
        history.*,
        case
            when history.is_open
                then coalesce(history.principal, history.principal_before)
            when history.principal > 0 then history.principal
            else history.principal_before
        end as exposure,
        greatest(history.lost_principal - history.lost_before, 0)
            as stated_loss,
        -- Tapes often fill blanks with 0, so a sale with no proceeds and no
        -- loss is taken to have no known price.
        case
            when history.is_open or history.closed_as <> 'sold' then false
            when history.sale_proceeds > 0 then false
            when history.lost_principal > history.lost_before then false
            when history.sale_proceeds = 0 then true
            else history.lost_principal is null
        end as is_price_missing,
        case history.closed_as
            when 'written_off' then true
            when 'sold' then history.own_dpd_before > policy.default_dpd
            when 'vanished'
                then
                    policy.vanished = 'lost'
                    or policy.vanished = 'by_last_state'
                    and history.own_dpd_before > policy.default_dpd
            else false
        end as is_presumed_lost
    from history
    cross join meta.policy as policy
),

losses as (
    select
        *,
        case
            -- A stated loss may ignore the sale proceeds, or be left at 0.
            when closed_as = 'sold' and sale_proceeds > 0
                then greatest(
                    least(nullif(stated_loss, 0), exposure - sale_proceeds), 0
                )
            when lost_principal is not null and not is_price_missing
                then stated_loss
            when is_presumed_lost
                then greatest(exposure - coalesce(sale_proceeds, 0), 0)
            else 0
        end as new_loss
    from exposures
),

-- Losses within materiality and under a twentieth of the loan, such as cents
-- left at payoff, are no default. That does not excuse a loan that was written
-- off or sold from default, or whose collateral was sold.
waivers as (
    select
        losses.*,
        case
            when losses.lost_before = 0 then false
            when losses.lost_before >= losses.original_principal / 20 then true
            else losses.lost_before > policy.materiality
        end as had_loss,
        case
            when coalesce(losses.new_loss, 0) = 0 then false
            when losses.new_loss > policy.materiality - losses.lost_before
                then false
            when
                losses.new_loss + losses.lost_before
                >= losses.original_principal / 20
                then false
            when not losses.is_presumed_lost then true
            else
                losses.closed_as = 'written_off'
                and losses.own_dpd_before <= policy.default_dpd
                and coalesce(losses.sale_proceeds, 0) = 0
        end as is_waived
    from losses
    cross join meta.policy as policy
),

states as (
    select
        waivers.*,
        book.default_event_dpd,
        case
            when waivers.is_waived then false
            when waivers.closed_as = 'sold' and book.has_balances
                then waivers.new_loss > 0
            else waivers.is_presumed_lost or waivers.new_loss > 0
        end as has_new_loss
    from waivers
    cross join core.book as book
)

select
    states.loan_key,
    states.lender,
    states.segment_id,
    states.vintage_index,
    states.entry_index,
    states.first_index,
    states.is_survivor,
    states.originated_month,
    states.original_principal,
    states.term_months,
    states.interest_rate,
    states.period_index,
    -- The period of the loan's next row. NULL for its last.
    if(states.is_open, states.next_index, null) as next_index,
    -- False from the row that closes it.
    states.is_open,
    states.is_seen,
    -- As reported, or `vanished`. An immaterial write-off is `repaid`.
    coalesce(
        if(
            states.is_waived and states.closed_as = 'written_off',
            'repaid',
            states.closed_as
        ),
        if(states.counted_dpd = states.default_event_dpd, 'default', 'open')
    ) as status,
    states.days_past_due,
    -- A band of days past due for an open loan. A closed one is `lost` if it
    -- had a material loss, else `repaid`.
    case
        when states.is_open then bands.risk_class
        when states.has_new_loss or states.had_loss then 'lost'
        else 'repaid'
    end as risk_class,
    -- Outstanding principal: the last known where the row has none, and 0 once
    -- the loan is closed.
    case when states.is_open then states.exposure else 0 end as principal,
    -- Principal lost in this period, net of sale proceeds.
    states.new_loss as new_lost_amount,
    -- Principal exposed in this period, before any loss in it.
    case
        when states.is_open then states.exposure + states.new_loss
        else greatest(states.exposure, states.new_loss)
    end as exposure,
    states.counted_dpd,
    -- Whether the loan is open and in default.
    states.counted_dpd > policy.default_dpd as is_default,
    -- The highest counted_dpd before this period, where a loss counts as
    -- core.book.default_event_dpd.
    case
        when states.had_loss then states.default_event_dpd
        else states.worst_dpd_before
    end as worst_dpd_before,
    -- The same, with this period.
    case
        when states.has_new_loss or states.had_loss
            then states.default_event_dpd
        else greatest(states.worst_dpd_before, states.counted_dpd)
    end as worst_dpd,
    -- Whether the tape's lost_principal is above 0 but below an earlier one.
    coalesce(nullif(states.lost_principal, 0) < states.lost_before, false)
        as is_loss_lower,
    -- Whether it was sold with neither a price nor a loss given.
    states.is_price_missing,
    -- Whether it had a material loss in this period, of a known amount or not.
    coalesce(states.has_new_loss, false) as has_new_loss,
    -- Whether the row gives a balance of its own.
    states.principal is not null as has_balance,
    -- The same, for the loan's row before.
    states.has_balance_before,
    -- Its class one period earlier. NULL unless it was seen then.
    if(states.seen_index = states.period_index - 1, earlier.risk_class, null)
        as class_before,
    -- Principal on its row before, or the original.
    states.principal_before,
    -- counted_dpd on its row before, or 0.
    states.dpd_before,
    -- Principal lost before this period.
    states.lost_before
from states
cross join meta.policy as policy
inner join core.dpd_bands as bands on states.band_dpd = bands.days_past_due
inner join core.dpd_bands as earlier
    on states.band_dpd_before = earlier.days_past_due
