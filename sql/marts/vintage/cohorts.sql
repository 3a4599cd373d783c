-- Sums to date for every combination of segments. Any filter or cross is a
-- GROUP BY: add rows of one as_of or one age, and then divide. A sum that is
-- not known is NULL. Empty if it would exceed the policy's max_cohort_rows.
-- Grain: vintage × as_of × segment_id.
-- kind: view
with granted as (
    select
        entries.segment_id,
        entries.vintage_index,
        periods.period_index,
        cast(sum(entries.loans) as bigint) as loans,
        if(
            sum(entries.loans_with_principal) = sum(entries.loans),
            sum(entries.original_principal),
            null
        ) as amount
    from core.entry_cube as entries
    inner join core.periods as periods
        on entries.entry_index <= periods.period_index
    where
        (select size.row_count from slices.cohort_count as size)
        <= (select policy.max_cohort_rows from meta.policy as policy)
    group by entries.segment_id, entries.vintage_index, periods.period_index
),

facts as (
    select
        segment_id,
        vintage,
        as_of,
        sum(if(risk_class in ('repaid', 'lost'), 0, loans)) as open_loans,
        sum(if(risk_class = 'lost', loans, 0)) as lost_loans,
        sum(outstanding_amount) as outstanding_amount,
        sum(default_loans) as default_loans,
        sum(default_amount) as default_amount,
        sum(first_default_loans) as first_default_loans,
        sum(first_default_amount) as first_default_amount,
        sum(new_lost_amount) as new_lost_amount
    from marts.vintage_cube
    group by segment_id, vintage, as_of
),

named as (
    select
        segments.segment_id,
        segments.segment,
        coalesce(try_cast(names.column_name as cohort_columns), error(concat(
            'marts.cohorts has no column for ', names.segment_by,
            '. Add it to segments under [policy].'
        ))) as column_name
    from marts.segments as segments
    inner join slices.cohort_names as names
        on segments.segment_by = names.segment_by
    union all
    select distinct
        segment_id,
        null as segment,
        null as column_name
    from core.entry_cube
),

labels as (
    pivot named on column_name in cohort_columns using any_value(segment)
)

select
    -- The first day of the month or quarter of granting.
    vintages.period as vintage,
    -- The database date: the last day of the month or quarter shown.
    periods.as_of,
    -- Months, or quarters, since the vintage: 0 in the period of granting.
    granted.period_index - granted.vintage_index as age,
    -- The loans' value or band of this attribute, as text, or `(missing)`.
    labels.* exclude (segment_id, age), -- noqa: AM04,RF02
    -- Identifies that combination of values, as in marts.vintage_cube.
    granted.segment_id,
    -- Principal at granting. NULL if any of the row's loans lacks it.
    granted.amount as originated_amount,
    -- Loans granted.
    granted.loans as originated_loans,
    -- Principal outstanding. Balances and losses are NULL if a tape has none.
    if(book.has_balances, coalesce(facts.outstanding_amount, 0), null)
        as outstanding_amount,
    -- Loans still open.
    cast(coalesce(facts.open_loans, 0) as bigint) as outstanding_loans,
    -- Principal now in default.
    if(book.has_balances, coalesce(facts.default_amount, 0), null)
        as default_amount,
    -- Open loans now in default.
    cast(coalesce(facts.default_loans, 0) as bigint) as default_loans,
    -- Principal at each loan's first default or loss, so far.
    sum(facts.first_default_amount) over life as ever_default_amount,
    -- Loans that have ever defaulted or had a loss. A cure does not undo it.
    cast(sum(facts.first_default_loans) over life as bigint)
        as ever_default_loans,
    -- Principal written off, or sold net of the proceeds, before recoveries.
    sum(facts.new_lost_amount) over life as lost_amount,
    -- Loans closed with a loss so far.
    cast(sum(facts.lost_loans) over life as bigint) as lost_loans,
    -- Recovered so far of what was lost. NULL if no source of the row says.
    sum(if(cover.has_recoveries, coalesce(cash.recovered_amount, 0), null))
        over life as recovered_amount,
    -- Interest received so far. NULL unless every source of the row says.
    sum(if(cover.has_interest, coalesce(cash.interest_amount, 0), null))
        over life as interest_amount,
    -- Fees received so far. NULL if no source of the row says.
    sum(if(cover.has_fees, coalesce(cash.fee_amount, 0), null))
        over life as fee_amount
from granted
cross join core.book as book
inner join labels on granted.segment_id = labels.segment_id
inner join core.periods as vintages
    on granted.vintage_index = vintages.period_index
inner join core.periods as periods
    on granted.period_index = periods.period_index
left join facts
    on
        granted.segment_id = facts.segment_id
        and vintages.period = facts.vintage
        and periods.as_of = facts.as_of
left join core.cash_cover as cover
    on
        granted.segment_id = cover.segment_id
        and granted.vintage_index = cover.vintage_index
left join core.cash_cube as cash
    on
        granted.segment_id = cash.segment_id
        and granted.vintage_index = cash.vintage_index
        and granted.period_index = cash.period_index
window life as (
    partition by granted.segment_id, granted.vintage_index
    order by granted.period_index rows unbounded preceding
)
