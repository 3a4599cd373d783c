alter table meta.loads add column file_id integer;
alter table meta.loads add column corrects integer[];
alter table meta.loads add column may_correct integer;

comment on column meta.loads.file_id is
'Identifies the file, whatever it is renamed to: its first load_id.';
comment on column meta.loads.corrects is
'Earlier loads that this one replaces whole, whatever months they hold.';
comment on column meta.loads.may_correct is
'An earlier load that this one may have been meant to replace, and did not.';

-- Where a loaded file was found later, without being read again.
-- No key: a file may go back to a name.
create table meta.renames (
    -- The file's latest load at the time.
    load_id integer not null,
    -- When a refresh saw it, in UTC.
    seen_at timestamp not null,
    -- The file's path since then, relative to the config.
    file varchar not null,
    -- Its size and times. NULL if it had gone from that path.
    file_stamp varchar
);

-- The settings that say what each source's later files replace.
-- Grain: source.
create table meta.sources (
    -- The source's name in the config.
    source varchar not null,
    -- `rows` or `months`, if the config says what a new file replaces.
    restates varchar,
    -- `file`, `months` or `rows`, if it says what a changed file replaces.
    change_replaces varchar
);
