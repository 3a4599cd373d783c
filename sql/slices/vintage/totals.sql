-- The cube summed by slice, with closings and first defaults carried forward.
-- Grain: slice_id × vintage × period.
with sums as (
    select
        members.slice_id,
        facts.vintage,
        facts.age,
        sum(if(facts.risk_class = 'repaid', facts.loans, 0)) as repaid_loans,
        sum(if(facts.risk_class = 'lost', facts.loans, 0)) as lost_loans,
        sum(facts.outstanding_amount) as outstanding_amount,
        sum(facts.default_loans) as default_loans,
        sum(facts.default_amount) as default_amount,
        sum(facts.new_lost_amount) as new_lost_amount,
        sum(facts.first_default_loans) as first_default_loans,
        sum(facts.first_default_amount) as first_default_amount,
        sum(facts.late_loans) as late_loans,
        sum(facts.late_amount) as late_amount,
        sum(facts.first_late_loans) as first_late_loans,
        sum(facts.first_late_amount) as first_late_amount
    from marts.vintage_cube as facts
    inner join slices.members as members
        on facts.segment_id = members.segment_id
    group by members.slice_id, facts.vintage, facts.age
),

running as (
    select
        slice_id,
        vintage,
        age,
        coalesce(outstanding_amount, 0) as outstanding_amount,
        default_loans,
        coalesce(default_amount, 0) as default_amount,
        late_loans,
        coalesce(late_amount, 0) as late_amount,
        lead(age) over life as next_age,
        cast(sum(repaid_loans) over life as bigint) as repaid_loans,
        cast(sum(lost_loans) over life as bigint) as lost_loans,
        sum(new_lost_amount) over life as lost_amount,
        cast(sum(first_default_loans) over life as bigint)
            as ever_default_loans,
        sum(first_default_amount) over life as ever_default_amount,
        cast(sum(first_late_loans) over life as bigint) as ever_late_loans,
        sum(first_late_amount) over life as ever_late_amount
    from sums
    window life as (
        partition by slice_id, vintage order by age rows unbounded preceding
    )
),

-- The cube has no row once a vintage has run off. Repeating its last running
-- sums is much cheaper than a window over those cells. Their stocks are 0.
held as (
    select
        running.*,
        cast(unnest(range(
            running.age,
            coalesce(
                running.next_age, book.last_index - vintages.period_index + 1
            )
        )) as integer) as shown_age
    from running
    inner join core.periods as vintages on running.vintage = vintages.period
    cross join core.book as book
)

-- A vintage's first cell always has cube rows, so a running sum is never empty.
select
    cells.slice_id,
    cells.segment_by,
    cells.segment,
    cells.vintage,
    cells.period,
    cells.as_of,
    cells.age,
    cells.originated_loans,
    cells.originated_amount,
    cells.is_survivors_only,
    cells.is_reported,
    cells.is_reconstructed,
    cells.has_balances,
    -- Loans closed with no loss so far.
    held.repaid_loans,
    -- Loans closed with a loss so far.
    held.lost_loans,
    -- Loans still open.
    cells.originated_loans - held.repaid_loans - held.lost_loans
        as outstanding_loans,
    if(
        cells.has_balances,
        if(cells.age = held.age, held.outstanding_amount, 0),
        null
    ) as outstanding_amount,
    cast(if(cells.age = held.age, held.default_loans, 0) as bigint)
        as default_loans,
    if(
        cells.has_balances,
        if(cells.age = held.age, held.default_amount, 0),
        null
    ) as default_amount,
    -- Principal written off, or sold net of the proceeds, so far.
    held.lost_amount,
    -- Loans that have ever defaulted or had a loss. A cure does not undo it.
    held.ever_default_loans,
    -- Their principal at each one's first default or loss.
    held.ever_default_amount,
    cast(if(cells.age = held.age, held.late_loans, 0) as bigint) as late_loans,
    if(cells.has_balances, if(cells.age = held.age, held.late_amount, 0), null)
        as late_amount,
    -- As ever_default_loans, at the policy's lexis_dpd.
    held.ever_late_loans,
    -- As ever_default_amount, at the policy's lexis_dpd.
    held.ever_late_amount
from slices.cells as cells
left join held
    on
        cells.slice_id = held.slice_id
        and cells.vintage = held.vintage
        and cells.age = held.shown_age
