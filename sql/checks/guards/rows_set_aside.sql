-- A file or a month is bad, and not just some of its rows: the book would be
-- older or smaller than it looks. Correct the file or the source's `columns`.
-- To do without the file, move it away, and withdraw it if it was loaded.
with rejected as (
    select
        bad.*,
        loads.kind,
        last_day(bad.as_of) as month_end,
        concat(
            'line ', bad.line, ', column "', bad.column_name, '", value "',
            bad.value, '": ', bad.cause
        ) as fault
    from meta.rejected_rows as bad
    inner join core.live_loads as loads on bad.load_id = loads.load_id
    where loads.is_latest
),

-- An older file of a tape is judged by its months, which others may now give.
newest as (
    select load_id
    from core.live_loads
    qualify
        arrival = max(arrival) over (partition by source) or kind <> 'snapshots'
),

files as (
    select
        loads.source,
        loads.file as subject,
        loads.file as place,
        loads.rows_rejected as set_aside,
        loads.rows_rejected + loads.rows_loaded as given,
        arg_min(rejected.fault, rejected.line) as fault
    from rejected
    inner join newest on rejected.load_id = newest.load_id
    inner join meta.loads as loads on rejected.load_id = loads.load_id
    group by loads.source, loads.file, loads.rows_rejected, loads.rows_loaded
),

dated as (
    select
        batches.source,
        last_day(batches.reported_on) as month_end,
        null as bad_date,
        0 as set_aside,
        loaded.snapshots as given,
        null as fault,
        null as line
    from core.batches as batches
    inner join core.loaded_batches as loaded
        on batches.batch_id = loaded.batch_id
    where not batches.is_restated
    union all
    select
        source,
        month_end,
        if(month_end is null, value, null) as bad_date,
        1 as set_aside,
        -- A row that a check rejected is in its batch already.
        if(check_name is null, 1, 0) as given,
        concat(file, ', ', fault) as fault,
        line
    from rejected
    where kind = 'snapshots'
),

months as (
    select
        source,
        coalesce(cast(month_end as varchar), bad_date, source) as subject,
        concat('source "', source, '" at ', subject) as place,
        sum(set_aside) as set_aside,
        sum(given) as given,
        arg_min(fault, line) as fault,
        month_end,
        nullif(sum(given) - sum(set_aside), 0) as kept
    from dated
    group by source, month_end, bad_date
),

-- How large a month should be: as the last good one before it, or the largest.
sized as (
    select
        *,
        coalesce(
            last_value(kept ignore nulls) over (
                partition by source order by month_end nulls last, subject
                rows between unbounded preceding and 1 preceding
            ),
            max(kept) over (partition by source)
        ) as usual
    from months
),

judged as (
    select
        *,
        false as is_month
    from files
    union all
    select
        * exclude (month_end, kept, usual),
        true as is_month
    from sized
    -- A few rows with a stray date are not a month.
    where set_aside >= 2 and set_aside * 2 >= usual
)

select
    -- The file, or the month's last day.
    subject,
    -- How many rows, and the first one's fault.
    concat(
        set_aside, ' of ', given, ' rows of ', place,
        ' are in quarantine, such as ', fault
    ) as evidence,
    -- Whether it stops the refresh.
    true as is_certain
from judged
where set_aside * 5 >= given * 4 or set_aside >= 10 and set_aside * 2 > given
-- A bad file need not be told again by its months.
qualify is_month = min(is_month) over (partition by source)
