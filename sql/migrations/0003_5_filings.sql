-- When each row was filed, for sources of loans that set latest_by.
-- Grain: load_id × line.
create table core.loaded_filings (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The row's latest_by value, as text that sorts in the order of filing.
    filed varchar not null
);
