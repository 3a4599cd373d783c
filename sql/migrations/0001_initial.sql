create schema checks;
create schema core;
create schema history;
create schema inputs;
create schema marts;
create schema meta;
create schema results;
create schema slices;

-- The formats that this file has been brought to. The highest is its own.
create table meta.format (
    -- A format version.
    version integer not null
);

-- One row per piece of work that a refresh did: a build of the marts, or a fit.
create table meta.runs (
    -- Identifies the run. Later runs have higher numbers.
    run_id integer not null,
    -- `marts`, or the kind of model, such as `apc.intrinsic`.
    kind varchar not null,
    -- The model's name. NULL for a build of the marts.
    model varchar,
    -- The policy, or the model's arguments, as JSON.
    parameters varchar not null,
    -- The random seed. NULL where nothing is random.
    seed bigint,
    -- SHA-256 of all that the run read: SQL, config and file hashes, or rows.
    input_hash varchar,
    -- The release of vintagelab that did the work.
    version varchar not null,
    -- When the run began, in UTC.
    started_at timestamp not null,
    -- How long it took.
    seconds double not null,
    -- `ok`, `failed`, or `skipped` if a default model has too little data.
    status varchar not null,
    -- Why the run failed or was skipped.
    message varchar
);

-- One row per version of a file that was read. Rows read equal rows loaded,
-- duplicate and rejected.
create table meta.loads (
    -- Identifies the load.
    load_id integer not null,
    -- The run that read the file.
    run_id integer not null,
    -- The run that first read these contents. A later arrival restates an
    -- earlier one; reading a file again under new settings keeps its place.
    arrival integer not null,
    -- The source's name in the config.
    source varchar not null,
    -- The kind of source.
    kind varchar not null,
    -- The file's path, relative to the config.
    file varchar not null,
    -- SHA-256 of the file's bytes.
    file_hash varchar not null,
    -- The file's size and times. While they stand, it is not hashed again.
    file_stamp varchar not null,
    -- SHA-256 of the settings that it was read with.
    settings_hash varchar not null,
    -- When it was loaded, in UTC. Analysis dates are compared with this.
    loaded_at timestamp not null,
    -- Data rows in the file; in a wide file, cells that are not blank.
    rows_read bigint not null,
    -- Rows that were taken.
    rows_loaded bigint not null,
    -- Rows left out because an identical one in the file was taken.
    rows_duplicate bigint not null,
    -- Bad rows, listed in meta.rejected_rows.
    rows_rejected bigint not null,
    -- Title, blank and total lines, which are not data rows.
    lines_skipped bigint not null,
    -- The canonical columns that the file provides.
    fields varchar[] not null,
    -- The other columns that were kept.
    attributes varchar[] not null,
    -- First day of the first month of a tape or of payments.
    first_month date,
    -- First day of the last month of a tape or of payments.
    last_month date,
    -- Whether any row of a tape has a principal.
    has_balances boolean,
    -- The date of an extract of outcomes or payments, if the config gives it.
    extract_date date,
    -- What it replaces in its source's other files: `rows` or whole `months`.
    restates varchar not null,
    -- What the reader found and chose, such as the code page.
    notes varchar
);

-- One row per spell in which a load does not count. Its rows stay stored.
create table meta.withdrawals (
    -- The load.
    load_id integer not null,
    -- When it stopped counting, in UTC.
    withdrawn_at timestamp not null,
    -- When it counted again, in UTC. NULL while it does not.
    restored_at timestamp,
    -- Why it was withdrawn.
    reason varchar not null
);

-- One row per bad row that a source with `on_error = "quarantine"` set aside.
create table meta.rejected_rows (
    -- The load that read the row.
    load_id integer not null,
    -- The source's name in the config.
    source varchar not null,
    -- The file's path, relative to the config.
    file varchar not null,
    -- The row's line in the file.
    line bigint not null,
    -- The column at fault.
    column_name varchar,
    -- What it held.
    value varchar,
    -- What is wrong, and the way out.
    cause varchar not null,
    -- The loan that a tape's row is about, if that much could be read.
    loan_id varchar,
    -- The row's date, if that much could be read.
    as_of date,
    -- The check that set the row aside, until a later load mends it. NULL if
    -- the row was bad in itself.
    check_name varchar
);

-- One row per data check, as of the latest build.
create table meta.data_checks (
    -- The check. `from checks.<name>` lists what it found.
    check_name varchar not null,
    -- `info`, `warning`, `error` or `bad_row`.
    severity varchar not null,
    -- How many cases it found.
    cases bigint not null,
    -- What it looks for, and how such a case is treated.
    description varchar not null
);

-- The policy that the marts were built under. One row.
create table meta.policy (
    -- `month` or `quarter`: the unit of vintages, periods and ages.
    frequency varchar not null,
    -- 1 or 3.
    months_per_period integer not null,
    -- A loan is in default when its days past due exceed this.
    default_dpd integer not null,
    -- Days past due count towards default only when arrears exceed this.
    materiality decimal(18, 4) not null,
    -- The measure that marts.lexis carries.
    lexis_measure varchar not null,
    -- What marts.lexis uses in place of default_dpd.
    lexis_dpd integer not null,
    -- What becomes of a loan whose rows stop: `by_last_state`, `repaid`,
    -- `lost` or `carry`.
    vanished varchar not null,
    -- Where a loan has no granting date or original principal: `error` or
    -- `first_row`.
    missing_origination varchar not null,
    -- What becomes of vintages older than the tape: `flag` or `exclude`.
    old_vintages varchar not null,
    -- A lender whose data starts more than this after the book's has no past.
    late_lender_months integer not null
);

-- One row per risk class.
create table meta.risk_classes (
    -- A band of days past due for open loans, or `repaid` or `lost`.
    risk_class varchar not null,
    -- Its place when classes are listed, from 1.
    class_order integer not null,
    -- The fewest days past due in the class. NULL for closed classes.
    min_dpd integer,
    -- The most days past due in the class. NULL where there is no limit.
    max_dpd integer
);

-- One row per attribute that the `_by_segment` marts split by.
create table meta.segments (
    -- The attribute that splits the book, such as `product`.
    segment_by varchar not null
);

-- One row per table, view or macro that the SQL graph built.
create table meta.relations (
    -- Its name.
    name varchar not null,
    -- `table`, `view`, `macro` or `type`.
    kind varchar not null,
    -- The file that defines it.
    file varchar not null,
    -- The relations and macros that the file reads.
    reads varchar[] not null,
    -- A hash of what decides its columns. While it stands, just rows change.
    definition varchar not null
);

-- One row per model, with the state of its results.
create table meta.models (
    -- The model's name.
    model varchar not null,
    -- The function that fits it, such as `apc.intrinsic`.
    kind varchar not null,
    -- SHA-256 of its config when it was last tried.
    settings_hash varchar not null,
    -- Its latest good run, which `results` shows. NULL if there is none.
    run_id integer,
    -- Whether its input or config may have changed since that run.
    is_stale boolean not null,
    -- How the last try ended: `ok`, `failed`, `skipped`, or `no_input` for a
    -- model that the config does not list and whose input is empty.
    status varchar not null,
    -- Why it failed or was skipped, or which segments had too little data.
    message varchar
);

-- Every version of what any file said of a loan at granting. A tape gives a row
-- for each set of values that it shows for a loan.
create table core.loaded_loans (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The lender as the file states it. Empty where it does not.
    stated_lender varchar not null,
    -- The lender's id for the loan, as text.
    loan_id varchar not null,
    -- The day of granting.
    originated_on date,
    -- Principal at granting.
    original_principal decimal(18, 4),
    -- The agreed term in months.
    term_months integer,
    -- The yearly rate, as a fraction.
    interest_rate double,
    -- The 12-month default probability predicted at granting.
    predicted_pd double,
    -- Other columns fixed at granting, by name.
    attributes map (varchar, varchar),
    -- The first date on which a tape shows these values. NULL if none does.
    seen_on date,
    -- The first principal that the tape shows with these values.
    seen_principal decimal(18, 4)
);

-- Every version of every snapshot that was loaded.
create table core.loaded_snapshots (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The lender as the file states it. Empty where it does not.
    stated_lender varchar not null,
    -- The lender's id for the loan, as text.
    loan_id varchar not null,
    -- The snapshot's date, as the file gives it.
    reported_on date not null,
    -- `open`, `default`, `repaid`, `written_off` or `sold`.
    status varchar,
    -- Days since the oldest unpaid instalment fell due.
    days_past_due integer,
    -- Outstanding principal.
    principal decimal(18, 4),
    -- What is due and unpaid.
    arrears decimal(18, 4),
    -- Principal lost on the loan so far.
    lost_principal decimal(18, 4),
    -- What a sale of the debt or its collateral brought in.
    sale_proceeds decimal(18, 4)
);

-- Every version of every loan's outcome that was loaded.
create table core.loaded_outcomes (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The lender as the file states it. Empty where it does not.
    stated_lender varchar not null,
    -- The lender's id for the loan, as text.
    loan_id varchar not null,
    -- `open`, `default`, `repaid`, `written_off` or `sold`.
    status varchar not null,
    -- The day of the last payment. NULL if there was none.
    last_paid_on date,
    -- The day on which the loan left the book.
    closed_on date,
    -- Principal outstanding after the last payment.
    principal decimal(18, 4),
    -- Principal lost on the loan.
    lost_principal decimal(18, 4),
    -- What a sale of the debt or its collateral brought in.
    sale_proceeds decimal(18, 4)
);

-- Every version of every macroeconomic observation that was loaded.
create table core.loaded_macro (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The observation's date, as the file gives it.
    period date not null,
    -- The series, spelt as in its file.
    series varchar not null,
    -- The observation, in the file's units.
    value double not null
);

-- Every version of every instalment that was loaded.
create table core.loaded_schedule (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The lender as the file states it. Empty where it does not.
    stated_lender varchar not null,
    -- The lender's id for the loan, as text.
    loan_id varchar not null,
    -- The day on which the instalment falls due.
    due_on date not null,
    -- The principal in the instalment.
    principal_due decimal(18, 4) not null,
    -- The interest in it.
    interest_due decimal(18, 4) not null,
    -- The fees in it.
    fees_due decimal(18, 4) not null
);

-- Every version of every payment that was loaded.
create table core.loaded_payments (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The lender's id for the loan, as text.
    loan_id varchar not null,
    -- The lender, if the file states it.
    lender varchar,
    -- The day of the payment.
    paid_on date not null,
    -- The cash received. Below 0 for a reversal.
    amount decimal(18, 4) not null,
    -- Identifies the payment among its loan's.
    payment_id varchar,
    -- `repaid` or `written_off`, if the lender closed the loan on that day.
    closes_as varchar
);

-- Every version of every cell of a triangle that was loaded.
create table core.loaded_triangle (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The vintage, as the file gives it.
    vintage date not null,
    -- The cell's age, if the file gives it.
    age integer,
    -- The cell's date, if the file gives it.
    as_of date,
    -- The cell's rate, as a fraction.
    value double not null,
    -- The rate's denominator.
    weight double,
    -- The part of the book that the cell describes.
    segment varchar
);
