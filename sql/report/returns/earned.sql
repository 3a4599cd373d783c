-- What has been earned and lost to date: by the whole book and by each segment,
-- in all and by year of granting.
select
    segment_by,
    segment,
    year(vintage) as year,
    sum(originated_loans) as loans,
    if(count(originated_amount) = count(*), sum(originated_amount), null)
        as granted,
    sum(lost_amount) as lost,
    sum(recovered_amount) as recovered,
    sum(net_lost_amount) as net_lost,
    if(count(income_amount) = count(*), sum(net_income_amount), null)
        as net_income,
    if(count(income_amount) = count(*), sum(income_amount), null)
    / nullif(sum(principal_years), 0) as yield,
    sum(net_lost_amount) / nullif(sum(principal_years), 0) as loss_rate,
    sum(funding_amount + servicing_amount) / nullif(sum(principal_years), 0)
        as cost_rate,
    sum(originated_loans) < (select min_loans from meta.monitoring) as is_thin
from slices.returns
where as_of = (select max(as_of) from core.periods)
group by segment_by, segment, rollup (year(vintage))
order by segment_by, segment, year
