-- marts.roll_rates for cards and credit lines, by the share of its limit that
-- each owed before the move. A move that no card made has no row.
-- Grain: as_of × utilisation_band × from_class × to_class.
-- split: by segment
with moved as (
    select
        members.segment_by,
        members.segment,
        periods.as_of,
        sums.utilisation_band,
        sums.risk_class as from_class,
        sums.next_class as to_class,
        cast(sum(sums.accounts) as bigint) as loans,
        sum(sums.outstanding_amount) as amount
    from core.line_cube as sums
    inner join slices.members as members on sums.segment_id = members.segment_id
    inner join core.periods as periods
        on sums.period_index + 1 = periods.period_index
    where sums.next_class is not null and sums.utilisation_band is not null
    group by
        members.segment_by, members.segment, periods.as_of,
        sums.utilisation_band, sums.risk_class, sums.next_class
)

select
    segment_by,
    segment,
    -- The last day of the month or quarter in which the move ended.
    as_of,
    utilisation_band,
    -- The class in which the cards were reported a period earlier.
    from_class,
    -- Their class now, or `not_reported` if they have no row and did not close.
    to_class,
    -- Cards that made the move.
    loans,
    -- What they owed before it.
    amount,
    -- All cards of the band in from_class. It repeats for each to_class.
    cast(sum(loans) over origin as bigint) as from_loans,
    -- What they owed then. It repeats for each to_class.
    sum(amount) over origin as from_amount,
    -- loans ÷ from_loans.
    loans / sum(loans) over origin as loan_share,
    -- amount ÷ from_amount. NULL if that is 0.
    amount / nullif(sum(amount) over origin, 0) as amount_share
from moved
window origin as (
    partition by segment_by, segment, as_of, utilisation_band, from_class
)
