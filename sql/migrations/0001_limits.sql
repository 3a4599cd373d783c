-- One row per spell in which refreshes found a limit breached. It outlives the
-- marts, which are rebuilt.
create table meta.breaches (
    -- The limit's name.
    limit_name varchar not null,
    -- What it watches.
    measure varchar not null,
    -- The attribute that it applies by. NULL for the whole book.
    segment_by varchar,
    -- The segment in breach.
    segment varchar,
    -- The vintage in breach. NULL for a limit on all vintages together.
    vintage date,
    -- The age at which the vintage is read.
    age integer,
    -- Whom the breach is escalated to.
    owner varchar not null,
    -- `warning` or `alarm`, when it was last seen.
    level varchar not null,
    -- `alarm` if it has ever been at that level, else `warning`.
    worst_level varchar not null,
    -- The measure, when it was last seen.
    value double not null,
    -- The level that this value passed.
    threshold double not null,
    -- The database date of the reading that opened it.
    first_as_of date not null,
    -- The database date of its latest reading in breach.
    last_as_of date not null,
    -- When a refresh first found it, in UTC.
    first_seen_at timestamp not null,
    -- When a refresh found it gone, in UTC. NULL while it is open.
    cleared_at timestamp,
    -- `within limit`, `no longer watched` or `limit removed`.
    cleared_because varchar
);
