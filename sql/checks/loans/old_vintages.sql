-- Vintages older than their lender's data. Only survivors were seen, so their
-- rates are not those of all that was granted. They are marked
-- is_survivors_only, and have no cells before the data starts.
select
    -- The first day of the month or quarter of granting.
    periods.period as vintage,
    -- Its loans that were seen.
    cast(sum(loans.loans) as bigint) as loans
from core.entry_cube as loans
inner join core.periods as periods on loans.vintage_index = periods.period_index
where loans.is_survivor and loans.loans > loans.undated_loans
group by periods.period
