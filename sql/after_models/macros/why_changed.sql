-- The change in the book's ratio between two dates, split into ageing, the
-- economy, underwriting and what is unexplained, each with a 90% range. By
-- default it ends at the latest date. `attribute` and `segment` pick a segment,
-- and measure := 'default_rate' the yearly rate of first defaults.
create macro why_changed(
    start_date,
    end_date := null,
    measure := null,
    attribute := null,
    segment := null
) as table
    with asked as (
        select
            measure as wanted_measure,
            attribute as wanted_attribute,
            cast(segment as varchar) as wanted_segment,
            -- A month may be written without its day.
            cast(left(start_date || '-01', 10) as date) as first_day,
            cast(left(end_date || '-01', 10) as date) as last_day
    ),

    fits as (
        select
            info.model,
            info.segment_by,
            info.segment,
            cast(info.months_per_period as integer) as months,
            coalesce(asked.wanted_measure, info.measure) as shown
        from (
            select * from results.drivers_info
            union all by name
            select * from results.drivers_info_by_segment
        ) as info
        inner join asked
            on
                info.segment_by is not distinct from asked.wanted_attribute
                and info.segment is not distinct from asked.wanted_segment
    ),

    -- Each date's row of paths, with no pattern, and its rows of errors.
    dated as (
        select
            found.*,
            date_trunc('month', found.as_of) - to_months(fits.months - 1)
                as period,
            found.as_of = max(found.as_of) over (partition by found.model)
                as is_latest
        from (
            select * from results.drivers_paths
            union all by name
            select * from results.drivers_paths_by_segment
            union all by name
            select * from results.drivers_errors
            union all by name
            select * from results.drivers_errors_by_segment
        ) as found
        inner join fits
            on
                found.model = fits.model
                and found.measure = fits.shown
                and found.segment_by is not distinct from fits.segment_by
                and found.segment is not distinct from fits.segment
    ),

    paths as (
        select * from dated
        where pattern is null
    ),

    changes as (
        select
            closing.model,
            closing.measure,
            opening.as_of as start_as_of,
            closing.as_of,
            opening.ratio as start_ratio,
            closing.ratio as end_ratio,
            closing.ratio - opening.ratio as change,
            closing.ageing - opening.ageing as ageing,
            closing.economy - opening.economy as economy,
            closing.underwriting - opening.underwriting as underwriting,
            closing.unexplained - opening.unexplained as unexplained,
            closing.write_offs - opening.write_offs as write_offs,
            closing.economy_if_economy_flat - opening.economy_if_economy_flat
                as economy_if_economy_flat,
            closing.underwriting_if_economy_flat
            - opening.underwriting_if_economy_flat
                as underwriting_if_economy_flat,
            closing.economy_if_underwriting_flat
            - opening.economy_if_underwriting_flat
                as economy_if_underwriting_flat,
            closing.underwriting_if_underwriting_flat
            - opening.underwriting_if_underwriting_flat
                as underwriting_if_underwriting_flat
        from paths as opening
        inner join paths as closing on opening.model = closing.model
        cross join asked
        where
            asked.first_day between opening.period and opening.as_of
            and coalesce(
                asked.last_day between closing.period and closing.as_of,
                closing.is_latest
            )
    ),

    ends as (
        select
            model,
            start_as_of,
            as_of
        from changes
    ),

    -- A pattern that the dates share counts by its difference between them.
    -- Each date's own, which is pattern 0, counts in full.
    patterns as (
        select
            errors.model,
            sum(
                columns('^(ageing|economy|underwriting|unexplained)$')
                * if(errors.as_of = ends.as_of, 1, -1)
            )
        from dated as errors
        inner join ends on errors.model = ends.model
        where
            errors.pattern is not null
            and errors.as_of in (ends.start_as_of, ends.as_of)
            and ends.start_as_of <> ends.as_of
        group by
            errors.model, errors.pattern,
            if(errors.pattern = 0, errors.as_of, null)
    ),

    reach as (
        select
            model,
            1.6448536269514722 * sqrt(sum(power(columns(* exclude (model)), 2)))
        from patterns
        group by model
    ),

    answered as (
        select
            case
                when exists (select 1 from changes) then true
                when not exists (select 1 from fits)
                    then error(concat(
                        'No drivers model has results for this book or ',
                        'segment. `vintagelab status` says why. A config that ',
                        'lists models needs one of kind "drivers.fit".'
                    ))
                when not exists (select 1 from paths)
                    then error(concat('There is no measure ', measure, '.'))
                else error(concat(
                    'The book has no ratio at one of those dates. It has one ',
                    'in each reported period from ',
                    (select min(paths.as_of) from paths), ' to ',
                    (select max(paths.as_of) from paths), '.'
                ))
            end as is_answered
    )

    select
        changes.*,
        changes.ageing - coalesce(reach.ageing, 0) as ageing_lower,
        changes.ageing + coalesce(reach.ageing, 0) as ageing_upper,
        changes.economy - coalesce(reach.economy, 0) as economy_lower,
        changes.economy + coalesce(reach.economy, 0) as economy_upper,
        changes.underwriting - coalesce(reach.underwriting, 0)
            as underwriting_lower,
        changes.underwriting + coalesce(reach.underwriting, 0)
            as underwriting_upper,
        changes.unexplained - coalesce(reach.unexplained, 0)
            as unexplained_lower,
        changes.unexplained + coalesce(reach.unexplained, 0)
            as unexplained_upper,
        models.is_stale
    from answered
    left join changes on answered.is_answered
    left join reach on changes.model = reach.model
    left join meta.models as models on changes.model = models.model
    where answered.is_answered
    order by changes.model
