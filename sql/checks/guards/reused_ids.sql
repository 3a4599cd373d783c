-- An id seems to have gone to a second loan, whose lending is in no vintage.
-- Give that loan an id of its own in the file, or make the date a part of every
-- id in the sources' `columns`, as in
-- loan_id = { sql = "concat(loan_id, '/', originated_on)" }.
with regranted as (
    select
        records.loan_key,
        records.loan_id,
        records.originated_on,
        terms.originated_on as first_granted_on,
        terms.original_principal as first_principal,
        arg_min(records.original_principal, records.place) as principal,
        min(records.seen_on) as seen_on
    from core.rival_records as records
    inner join core.originations as terms on records.loan_key = terms.loan_key
    where
        records.kind = 'snapshots'
        and not records.is_replaced
        and records.originated_on > terms.originated_on
    group by
        records.loan_key, records.loan_id, records.originated_on,
        terms.originated_on, terms.original_principal
),

placed as (
    select
        regranted.*,
        (
            year(regranted.originated_on) * 12
            + month(regranted.originated_on) - 1
        ) // policy.months_per_period as vintage_index,
        (year(regranted.seen_on) * 12 + month(regranted.seen_on) - 1)
        // policy.months_per_period as first_index
    from regranted
    cross join meta.policy as policy
),

earlier as (
    select
        placed.loan_key,
        placed.originated_on,
        min(sightings.closing_index) as closing_index,
        max(sightings.last_index) as last_index
    from core.loan_sightings as sightings
    inner join placed on sightings.loan_key = placed.loan_key
    inner join core.rival_records as records
        on sightings.record_id = records.record_id
    where records.originated_on < placed.originated_on
    group by placed.loan_key, placed.originated_on
),

-- A tape with no status shows a repayment only as a balance of 0.
paid_down as (
    select
        earlier.loan_key,
        earlier.originated_on
    from core.keyed_snapshots as snapshots
    inner join earlier
        on
            snapshots.loan_key = earlier.loan_key
            and snapshots.period_index = earlier.last_index
    group by earlier.loan_key, earlier.originated_on
    having min(snapshots.principal) = 0
)

select
    placed.loan_id,
    -- The last day of the month in which the second loan was first seen.
    cast(last_day(placed.seen_on) as varchar) as subject,
    -- The two grants.
    concat(
        'loan ', placed.loan_id, ', granted on ', placed.first_granted_on,
        if(earlier.closing_index is null, '', ' and since closed'),
        ', is granted again on ', placed.originated_on,
        ' for ' || cast(cast(placed.principal as decimal(18, 2)) as varchar)
    ) as evidence,
    -- Whether it stops the refresh: the first loan had closed, or was for
    -- another sum and had left the tape or owed nothing. A renewal may only
    -- rewrite the date.
    earlier.closing_index is not null
    or (
        placed.first_index > earlier.last_index + 1
        or paid_down.loan_key is not null
    )
    and coalesce(placed.principal <> placed.first_principal, false)
        as is_certain
from placed
inner join earlier
    on
        placed.loan_key = earlier.loan_key
        and placed.originated_on = earlier.originated_on
left join paid_down
    on
        placed.loan_key = paid_down.loan_key
        and placed.originated_on = paid_down.originated_on
where
    placed.vintage_index >= coalesce(earlier.closing_index, earlier.last_index)
    or placed.first_index > earlier.closing_index
    and placed.principal <> placed.first_principal
