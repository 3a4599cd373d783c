-- True if loans_behind can list such a cell, or an error that says what it can.
create macro is_known_cell(mart, cell, origin, attribute, label) as (
    with classes as (
        select
            list(risk_class order by class_order) as every,
            list(risk_class order by class_order) filter (
                where min_dpd is not null
            ) as origins
        from meta.risk_classes
    ),

    known as (
        select
            origins,
            case mart
                when 'vintage_matrix' then every
                when 'roll_rates' then list_append(every, 'not_reported')
                when 'risk_profile'
                    then [
                        'originated', 'outstanding', 'default', 'lost',
                        'repaid', 'ever_default'
                    ]
                when 'reconciliation'
                    then [
                        'opening', 'new_lending', 'first_seen', 'drawdown',
                        'repayment', 'payoff', 'write_off', 'recovery', 'sale',
                        'sale_loss', 'vanished_repaid', 'vanished_lost',
                        'closing', 'carried', 'unseen', 'empty_balance',
                        'after_closing', 'left_out', 'tape', 'entered',
                        'exited', 'unreported'
                    ]
            end as cells,
            (
                select list(distinct segments.segment order by segments.segment)
                from marts.segments as segments
                where segments.segment_by = cast(attribute as varchar)
            ) as labels
        from classes
    )

    select
        case
            when cells is null
                then error(
                    'mart is vintage_matrix, risk_profile, roll_rates or '
                    || 'reconciliation.'
                )
            when
                not list_contains(
                    cells,
                    regexp_replace(coalesce(cell, ''), '_(amount|loans)$', '')
                )
                then error(concat(
                    mart, ' has no cell ', cell, '. It has: ',
                    array_to_string(cells, ', '), '.'
                ))
            when origin is not null and mart <> 'roll_rates'
                then error('from_class goes with roll_rates only.')
            when not list_contains(origins, cast(origin as varchar))
                then error(concat(
                    'from_class is one of ', array_to_string(origins, ', '), '.'
                ))
            when (attribute is null) <> (label is null)
                then error('Give segment_by and segment together.')
            when attribute is not null and labels is null
                then error(concat(
                    attribute, ' is not among the segments under [policy].'
                ))
            when not list_contains(labels, cast(label as varchar))
                then error(concat(
                    attribute, ' has no segment ', label, '. It has: ',
                    array_to_string(labels[:20], ', '), '.'
                ))
            else true
        end
    from known
)
