-- Each year's new cards by age, as far as all of its vintages have been seen.
with cells as (
    select
        *,
        year(vintage) as year,
        count(distinct vintage) over (partition by year(vintage)) as vintages
    from slices.card_curves
    where
        segment_by is not distinct from getvariable('report_segment_by')
        and segment is not distinct from getvariable('report_segment')
        and not is_undated
)

select
    year,
    age,
    sum(ever_default_accounts) / sum(opened_accounts) as by_accounts,
    sum(ever_default_amount) / nullif(sum(average_balance), 0) as by_balance
from cells
group by year, age
having count(*) = max(vintages) and sum(accounts) > 0
order by year, age
