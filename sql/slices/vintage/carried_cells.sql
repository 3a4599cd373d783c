-- Cells that only repeat an earlier state: every lender with open loans in them
-- missed the period.
-- Grain: slice_id × vintage_index × period_index.
with feeds as (
    select
        members.slice_id,
        loans.vintage_index,
        loans.source,
        loans.lender,
        min(loans.entry_index) as from_index,
        max(loans.open_to_index) as to_index
    from core.entry_cube as loans
    inner join slices.members as members
        on loans.segment_id = members.segment_id
    group by members.slice_id, loans.vintage_index, loans.source, loans.lender
),

missed as (
    select
        reported.source,
        reported.lender,
        periods.period_index
    from core.reported_periods as reported
    cross join core.periods as periods
    where reported.next_index is null
    except
    select
        source,
        lender,
        period_index
    from core.reported_periods
),

silent as (
    select
        feeds.slice_id,
        feeds.vintage_index,
        missed.period_index,
        count(*) as feeds
    from feeds
    inner join missed
        on feeds.source = missed.source and feeds.lender = missed.lender
    where missed.period_index between feeds.from_index and feeds.to_index
    group by feeds.slice_id, feeds.vintage_index, missed.period_index
)

select
    silent.slice_id,
    silent.vintage_index,
    silent.period_index
from silent
inner join feeds
    on
        silent.slice_id = feeds.slice_id
        and silent.vintage_index = feeds.vintage_index
where silent.period_index between feeds.from_index and feeds.to_index
group by
    silent.slice_id, silent.vintage_index, silent.period_index, silent.feeds
having count(*) = silent.feeds
