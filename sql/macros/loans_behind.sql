-- The loans behind a cell of vintage_matrix, risk_profile, roll_rates or
-- reconciliation. `cell` is a risk class, a to_class or a column's name. The
-- columns `loans` and `amount` add up to the cell.
create macro loans_behind(
    mart,
    cell,
    database_date := null,
    vintage := null,
    from_class := null,
    segment_by := null,
    segment := null
) as table
    with asked as (
        select
            periods.period_index,
            periods.as_of,
            regexp_replace(cell, '_(amount|loans)$', '') as item,
            cast(vintage as date) as vintage_on,
            cast(from_class as varchar) as origin,
            cast(segment_by as varchar) as attribute,
            cast(segment as varchar) as label
        from core.periods as periods
        where periods.as_of = database_period(database_date, null)
    ),

    states as (
        select
            months.loan_key,
            any_value(months.original_principal) as granted,
            arg_max(months.risk_class, months.period_index) as risk_class,
            arg_max(months.principal, months.period_index) as principal,
            arg_max(months.is_default, months.period_index) as is_default,
            sum(months.new_lost_amount) as lost,
            max(months.worst_dpd > policy.default_dpd) as has_defaulted,
            arg_min(months.exposure, months.period_index) filter (
                where months.worst_dpd > policy.default_dpd
            ) as first_default
        from core.loan_months as months
        inner join asked on months.period_index <= asked.period_index
        cross join meta.policy as policy
        where mart in ('vintage_matrix', 'risk_profile')
        group by months.loan_key
    ),

    stocks as (
        select
            states.loan_key,
            case asked.item
                when 'originated' then true
                when 'outstanding'
                    then states.risk_class not in ('repaid', 'lost')
                when 'default' then states.is_default
                when 'ever_default' then states.has_defaulted
                else states.risk_class = asked.item
            end as is_counted,
            -- By value, `repaid` and `lost` take parts of open loans too.
            case asked.item
                when 'originated' then states.granted
                when 'ever_default' then coalesce(states.first_default, 0)
                when 'lost' then states.lost
                when 'repaid'
                    then states.granted - states.principal - states.lost
                else if(is_counted, states.principal, 0)
            end as amount
        from states
        cross join asked
    ),

    moves as (
        select
            loan_key,
            period_index,
            entry,
            outcome,
            class_before as from_class,
            if(outcome = 'unseen', 'not_reported', risk_class) as to_class,
            start_amount,
            drawn_amount,
            paid_amount,
            new_lost_amount,
            exit_amount,
            principal
        from core.loan_moves
        union all by name
        -- A bare from_class would be the macro's argument.
        select
            carried.loan_key,
            carried.period_index,
            carried.outcome,
            carried.from_class,
            'not_reported' as to_class,
            carried.principal as start_amount,
            carried.principal
        from core.carried_moves as carried
    ),

    flows as (
        select
            moves.loan_key,
            case
                when mart = 'roll_rates'
                    then
                        moves.to_class = asked.item and moves.from_class
                        = coalesce(asked.origin, moves.from_class)
                when asked.item = 'opening' then moves.entry is null
                when asked.item = 'entered' then moves.entry is not null
                when asked.item = 'closing'
                    then moves.to_class not in ('repaid', 'lost')
                when asked.item = 'exited'
                    then moves.to_class in ('repaid', 'lost')
                when asked.item = 'unreported'
                    then moves.to_class = 'not_reported'
                when asked.item = 'drawdown' then moves.drawn_amount > 0
                when asked.item = 'repayment' then moves.paid_amount > 0
                when asked.item = 'payoff' then moves.outcome = 'repaid'
                when asked.item = 'write_off'
                    then
                        moves.outcome = 'written_off'
                        or moves.new_lost_amount > 0
                        and moves.outcome not in ('sold', 'vanished')
                when asked.item = 'recovery'
                    then moves.outcome = 'written_off' and moves.exit_amount > 0
                when asked.item = 'sale' then moves.outcome = 'sold'
                when asked.item = 'sale_loss'
                    then moves.outcome = 'sold' and moves.new_lost_amount > 0
                when asked.item = 'vanished_repaid'
                    then
                        moves.outcome = 'vanished'
                        and (moves.to_class = 'repaid' or moves.exit_amount > 0)
                when asked.item = 'vanished_lost'
                    then moves.outcome = 'vanished' and moves.to_class = 'lost'
                else asked.item in (moves.entry, moves.outcome)
            end as is_counted,
            case
                when mart = 'roll_rates' then moves.start_amount
                when asked.item = 'drawdown' then moves.drawn_amount
                when asked.item = 'repayment' then moves.paid_amount
                when asked.item in ('write_off', 'sale_loss', 'vanished_lost')
                    then moves.new_lost_amount
                when
                    asked.item
                    in ('payoff', 'recovery', 'sale', 'vanished_repaid')
                    then moves.exit_amount
                when asked.item in ('closing', 'unseen', 'empty_balance')
                    then moves.principal
                else moves.start_amount
            end as amount
        from moves
        inner join asked on moves.period_index = asked.period_index
        where mart in ('roll_rates', 'reconciliation')
    ),

    listed as (
        select
            loan_key,
            is_counted,
            amount
        from stocks
        where is_counted or amount <> 0
        union all
        select
            loan_key,
            is_counted,
            amount
        from flows
        where is_counted
        union all
        select
            tape.loan_key,
            true as is_counted,
            tape.principal as amount
        from core.tape_rows as tape
        inner join asked on tape.period_index = asked.period_index
        where
            mart = 'reconciliation'
            and regexp_matches(cell, '^(tape|after_closing|left_out)')
            and asked.item in ('tape', tape.standing)
    ),

    ids as (
        select distinct
            loan_key,
            lender,
            loan_id
        from core.loan_keys
    )

    select
        nullif(ids.lender, '') as lender,
        ids.loan_id,
        vintages.period as vintage,
        asked.as_of,
        cast(listed.is_counted as integer) as loans,
        if(
            book.has_balances or asked.item = 'originated', listed.amount, null
        ) as amount
    from listed
    cross join asked
    cross join core.book as book
    inner join ids on listed.loan_key = ids.loan_key
    left join core.loans as loans on listed.loan_key = loans.loan_key
    left join core.periods as vintages
        on loans.vintage_index = vintages.period_index
    where
        (
            asked.vintage_on is null
            or asked.vintage_on between vintages.period and vintages.as_of
        )
        and (
            asked.attribute is null
            or listed.loan_key in (
                select members.loan_key
                from core.loan_segments as members
                inner join marts.segments as segments
                    on members.segment_id = segments.segment_id
                where
                    segments.segment_by = asked.attribute
                    and segments.segment = asked.label
            )
        )
        and (book.has_balances or listed.is_counted)

    -- No row comes of this. It fails on a bad argument even if no loan matches.
    union all
    select
        null as lender,
        null as loan_id,
        null as vintage,
        null as as_of,
        null as loans,
        null as amount
    where not is_known_cell(mart, cell, from_class, segment_by, segment)

    order by amount desc, lender asc, loan_id asc
