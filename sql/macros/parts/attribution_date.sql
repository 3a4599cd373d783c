-- The end of the period that holds `wanted`, or of the latest. A period in
-- which the book has no ratio is an error, not an empty table.
create macro attribution_date(wanted) as (
    select
        coalesce(
            max(known.as_of) filter (
                where wanted is null
                or cast(wanted as date) between known.period and known.as_of
            ),
            error(concat(
                'The book has no ratio at ', wanted, '. It has one in each ',
                'reported period from ', min(known.period), ' to ',
                max(known.as_of), '.'
            ))
        )
    from core.periods as known
    where known.period in (select lexis.period from marts.lexis as lexis)
)
