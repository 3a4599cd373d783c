-- Every version of the lists of loans that were given new ids.
create table core.loaded_renumbering (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The loan's id today.
    loan_id varchar not null,
    -- The lender as the file states it. NULL if the row is for any lender.
    lender varchar,
    -- The id that it had before.
    former_id varchar not null
);
