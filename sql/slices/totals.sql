-- The cube summed by slice, with closings and first defaults carried forward.
-- Grain: slice × vintage × period.
with sums as (
    select
        members.slice_id,
        facts.vintage,
        facts.as_of,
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
    group by members.slice_id, facts.vintage, facts.as_of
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
    cast(sum(sums.repaid_loans) over life as bigint) as repaid_loans,
    -- Loans closed with a loss so far.
    cast(sum(sums.lost_loans) over life as bigint) as lost_loans,
    -- Loans still open.
    cells.originated_loans
    - cast(sum(sums.repaid_loans + sums.lost_loans) over life as bigint)
        as outstanding_loans,
    if(cells.has_balances, coalesce(sums.outstanding_amount, 0), null)
        as outstanding_amount,
    cast(coalesce(sums.default_loans, 0) as bigint) as default_loans,
    if(cells.has_balances, coalesce(sums.default_amount, 0), null)
        as default_amount,
    -- Principal written off, or sold net of the proceeds, so far.
    sum(sums.new_lost_amount) over life as lost_amount,
    -- Loans that have ever defaulted or had a loss. A cure does not undo it.
    cast(sum(sums.first_default_loans) over life as bigint)
        as ever_default_loans,
    -- Their principal at each one's first default or loss.
    sum(sums.first_default_amount) over life as ever_default_amount,
    cast(coalesce(sums.late_loans, 0) as bigint) as late_loans,
    if(cells.has_balances, coalesce(sums.late_amount, 0), null) as late_amount,
    -- As ever_default_loans, at the policy's lexis_dpd.
    cast(sum(sums.first_late_loans) over life as bigint) as ever_late_loans,
    -- As ever_default_amount, at the policy's lexis_dpd.
    sum(sums.first_late_amount) over life as ever_late_amount
from slices.cells as cells
left join sums
    on
        cells.slice_id = sums.slice_id
        and cells.vintage = sums.vintage
        and cells.as_of = sums.as_of
window life as (
    partition by cells.slice_id, cells.vintage
    order by cells.as_of rows unbounded preceding
)
