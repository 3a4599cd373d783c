-- The change in default rate between any two cohorts, such as '2023', '2024Q1'
-- or '2024-03', split into mix and quality by each attribute.
create macro split_change(earlier, later) as table
    with wanted as (
        select cast(earlier as varchar) as cohort
        union all
        select cast(later as varchar) as cohort
    )

    select * exclude (span) -- noqa: AM04
    from slices.changes
    where
        from_cohort = cast(earlier as varchar)
        and to_cohort = cast(later as varchar)

    union all by name

    -- This adds no row: it turns an empty answer into an error.
    select wanted.cohort as from_cohort
    from wanted
    cross join core.effect_age as chosen
    where
        case
            when
                wanted.cohort in (
                    select known.cohort from slices.cohorts as known
                )
                then false
            else error(concat(
                'Not enough data for ', wanted.cohort, '. It needs segments ',
                'under [policy], and a cohort such as 2023, 2024Q1 or ',
                '2024-03 whose vintages were all seen from granting to ',
                chosen.months_on_book, ' months on book.'
            ))
        end
    order by segment_by
