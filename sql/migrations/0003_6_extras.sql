alter table meta.loads add column for_the_month varchar[];
alter table core.loaded_outcomes add column recovered decimal(18, 4);
alter table core.loaded_outcomes add column interest_paid decimal(18, 4);
alter table core.loaded_outcomes add column fees_paid decimal(18, 4);

comment on column meta.loads.for_the_month is
'The amounts that it gives for the month, and not to date.';
comment on column core.loaded_outcomes.recovered is
'What has been recovered of its loss.';
comment on column core.loaded_outcomes.interest_paid is
'The interest that it has paid.';
comment on column core.loaded_outcomes.fees_paid is
'The fees that it has paid.';

-- The columns that only some tapes have, for each row of those tapes. Amounts
-- are to date, unless meta.loads.for_the_month lists them.
-- Grain: batch_id × line.
create table core.loaded_extras (
    -- Its file, lender and date, in core.loaded_batches.
    batch_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- Its loan, in core.loaded_records.
    record_id integer not null,
    -- Principal lost. One for the month is negative if it is a recovery.
    lost_principal decimal(18, 4),
    -- What was recovered of principal that had been lost.
    recovered decimal(18, 4),
    -- Interest received.
    interest_paid decimal(18, 4),
    -- Fees received.
    fees_paid decimal(18, 4),
    -- The most that may be drawn on a card or a credit line.
    credit_limit decimal(18, 4),
    -- What the lender owes on a card in credit, whose principal is stored as 0.
    in_credit_amount decimal(18, 4),
    -- Whether the lender has eased the loan's terms for hardship.
    is_forborne boolean
);
