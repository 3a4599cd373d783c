-- Bring meta.breaches in line with the readings just built, at the variable
-- `now`. A breach that clears and comes back is a new row.
create or replace temp table watched as
select
    limit_name,
    measure,
    segment_by,
    segment,
    vintage,
    age,
    owner,
    level,
    value,
    as_of,
    if(level = 'alarm', alarm, warning) as threshold,
    struct_pack(limit_name, measure, segment_by, segment, vintage, age)
        as subject
from marts.limit_readings
where is_watched;

create or replace temp table still_open as
select
    breaches.rowid as breach_id,
    watched.subject,
    watched.owner,
    watched.level,
    watched.value,
    watched.threshold,
    watched.as_of
from meta.breaches as breaches
left join watched
    on struct_pack(
        breaches.limit_name, breaches.measure, breaches.segment_by,
        breaches.segment, breaches.vintage, breaches.age
    ) is not distinct from watched.subject
where breaches.cleared_at is null;

update meta.breaches set
    cleared_at = getvariable('now'),
    cleared_because = case
        when still_open.level = 'ok' then 'within limit'
        when
            breaches.limit_name
            in (select limits.name from meta.limits as limits)
            then 'no longer watched'
        else 'limit removed'
    end
from still_open
where
    breaches.rowid = still_open.breach_id
    and coalesce(still_open.level, 'ok') = 'ok';

update meta.breaches set
    owner = still_open.owner,
    level = still_open.level,
    worst_level = if(still_open.level = 'alarm', 'alarm', breaches.worst_level),
    value = still_open.value,
    threshold = still_open.threshold,
    last_as_of = still_open.as_of
from still_open
where breaches.rowid = still_open.breach_id and still_open.level <> 'ok';

insert into meta.breaches by name
select
    watched.limit_name,
    watched.measure,
    watched.segment_by,
    watched.segment,
    watched.vintage,
    watched.age,
    watched.owner,
    watched.level,
    watched.level as worst_level,
    watched.value,
    watched.threshold,
    watched.as_of as first_as_of,
    watched.as_of as last_as_of,
    getvariable('now') as first_seen_at
from watched
where
    watched.level <> 'ok'
    and not exists (
        select 1 from still_open
        where still_open.subject is not distinct from watched.subject
    );
