-- Every version of every lender's quarterly report that was loaded.
create table core.loaded_lender_panel (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The lender, as the file names it.
    lender varchar not null,
    -- A day of the quarter, as the file gives it.
    period date not null,
    -- The quarter's default rate as reported, a fraction.
    default_rate double,
    -- Principal that entered default in the quarter.
    new_defaults decimal(18, 4),
    -- Principal performing at the end of the quarter before.
    performing_before decimal(18, 4),
    -- The loan book at the end of the quarter.
    loans decimal(18, 4),
    -- Total assets at the end of the quarter.
    total_assets decimal(18, 4),
    -- The kind of lender.
    category varchar,
    -- The file's other columns, by name.
    attributes map (varchar, varchar)
);
