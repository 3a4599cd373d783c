-- What early warning looks at. It leaves out cells that would mislead: vintages
-- of which only survivors were seen, and periods that no file covers.
-- Grain: slice_id × vintage × age, for the ages that are watched.
-- kind: view
with watch as (
    select
        -- A rebuilt history hides arrears that cured, except at the extract
        -- date. Early arrears would then make the newest vintages look the
        -- worst.
        if(
            book.is_reconstructed,
            greatest(settings.warning_dpd, policy.default_dpd),
            settings.warning_dpd
        ) as late_dpd,
        settings.warning_months // policy.months_per_period as looks
    from meta.monitoring as settings
    cross join meta.policy as policy
    cross join core.book as book
),

newly_late as (
    select
        members.slice_id,
        vintages.period as vintage,
        months.period_index - months.vintage_index as age,
        sum(months.loans) as loans
    from core.first_late_cube as months
    inner join watch
        on
            months.worst_dpd > watch.late_dpd
            and months.worst_dpd_before <= watch.late_dpd
    inner join slices.members as members
        on months.segment_id = members.segment_id
    inner join core.periods as vintages
        on months.vintage_index = vintages.period_index
    group by
        members.slice_id, vintages.period,
        months.period_index - months.vintage_index
)

select
    totals.slice_id,
    totals.segment_by,
    totals.segment,
    totals.vintage,
    totals.as_of,
    totals.age,
    totals.originated_loans,
    -- Loans that have ever been more than late_dpd days late, or had a loss.
    cast(sum(coalesce(newly_late.loans, 0)) over life as bigint) as late_loans,
    -- The setting warning_dpd, or at least default_dpd in a rebuilt history.
    watch.late_dpd,
    -- The number of ages at which a vintage is tested.
    watch.looks,
    totals.is_reconstructed
from slices.totals as totals
inner join watch on totals.age <= watch.looks
left join newly_late
    on
        totals.slice_id = newly_late.slice_id
        and totals.vintage = newly_late.vintage
        and totals.age = newly_late.age
where not totals.is_survivors_only
window
    life as (partition by totals.slice_id, totals.vintage order by totals.age)
qualify totals.age > 0 and totals.is_reported
