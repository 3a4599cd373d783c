-- Every version of every surveyed household that was loaded.
create table core.loaded_households (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- Identifies the household within its wave.
    household_id varchar not null,
    -- The survey's wave.
    wave varchar,
    -- Which of a household's imputed copies the row is, from 1.
    implicate integer,
    -- The survey weight.
    weight double not null,
    -- The head's age in years.
    age integer not null,
    -- The head's: 1 no diploma, 2 school, 3 technical, 4 degree.
    education integer not null,
    -- People in the household.
    household_size integer not null,
    -- 1 if the head is a woman.
    is_female integer,
    -- 1 if the head lives with a partner.
    is_couple integer,
    -- 1 if it lives in the capital's region.
    is_capital_region integer,
    -- Where it lives.
    region varchar,
    -- Where the head works.
    industry varchar,
    -- Savings that it can spend: no home, car or pension.
    liquid_assets decimal(18, 4) not null,
    -- Monthly income that does not come from work.
    other_income decimal(18, 4),
    -- Monthly payments on debts that are not among its loans.
    mortgage_payment decimal(18, 4),
    -- Monthly spending.
    consumption decimal(18, 4),
    -- 1 if it missed a payment in the past 12 months.
    missed_payment integer,
    -- 1 if it was refused credit, or put off from applying.
    is_constrained integer
);

-- Every version of every surveyed consumer loan that was loaded.
create table core.loaded_household_loans (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- Identifies the household within its wave.
    household_id varchar not null,
    -- The survey's wave.
    wave varchar,
    -- Which of a household's imputed copies the row is, from 1.
    implicate integer,
    -- Identifies the loan within its household.
    loan_id varchar,
    -- bank or retail. NULL counts as bank.
    lender_class varchar,
    -- The lender or the product.
    portfolio varchar,
    -- What is owed.
    balance decimal(18, 4) not null,
    -- The monthly payment.
    instalment decimal(18, 4),
    -- The real yearly rate, as a fraction.
    interest_rate double,
    -- Months left to pay; used if there is no instalment.
    remaining_months double
);

-- Every version of every surveyed worker that was loaded.
create table core.loaded_workers (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- Identifies the household within its wave.
    household_id varchar not null,
    -- The survey's wave.
    wave varchar,
    -- Which of a household's imputed copies the row is, from 1.
    implicate integer,
    -- Identifies the worker within the household.
    worker_id varchar,
    -- The group of workers that share a labour market.
    worker_type varchar not null,
    -- Monthly pay when in work.
    earnings decimal(18, 4),
    -- 1 if out of work and looking for it.
    is_unemployed integer,
    -- What an unemployed worker receives a month.
    jobless_income decimal(18, 4),
    -- The share of pay that is kept out of work.
    replacement_ratio double
);

-- Every version of every row of labour dynamics that was loaded.
create table core.loaded_labour (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The group of workers that share a labour market.
    worker_type varchar not null,
    -- A day in the quarter.
    period date not null,
    -- The chance of losing a job in the quarter.
    job_loss double not null,
    -- The chance of finding one.
    job_finding double not null,
    -- The share of the labour force that is out of work.
    unemployment_rate double,
    -- Real pay over the previous quarter's: 1 for no growth.
    income_growth double,
    -- The standard deviation of the lasting shock to log pay.
    permanent_sd double,
    -- The standard deviation of the passing shock to log pay.
    transitory_sd double,
    -- The share of pay that is kept out of work.
    replacement_ratio double
);

-- Every version of every cost of funds that was loaded.
create table core.loaded_funding (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- A day in the quarter.
    period date not null,
    -- What lenders pay for money: real, yearly, as a fraction.
    cost_of_funds double,
    -- What savings earn: real, yearly, as a fraction.
    asset_return double,
    -- Scales the surveyed balances of a household that starts then.
    debt_multiplier double,
    -- Scales its surveyed instalments.
    instalment_multiplier double
);

-- Every version of every budget interview that was loaded.
create table core.loaded_spending (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- Identifies the interview.
    interview_id varchar,
    -- The survey weight.
    weight double not null,
    -- The head's age in years.
    age integer not null,
    -- The head's: 1 no diploma, 2 school, 3 technical, 4 degree.
    education integer not null,
    -- People in the household.
    household_size integer not null,
    -- Monthly spending.
    consumption decimal(18, 4),
    -- Monthly income.
    income decimal(18, 4),
    -- The yearly standard deviation of log pay.
    income_volatility double
);

-- Every version of every observed risk ratio that was loaded.
create table core.loaded_observed (
    -- The load that read the row.
    load_id integer not null,
    -- The row's line in the file.
    line bigint not null,
    -- The simulated portfolio. NULL stands for the system.
    portfolio varchar,
    -- A day in the quarter.
    period date not null,
    -- The ratio of non-performing loans, as a fraction.
    npl double,
    -- The quarter's expense on them over loans, as a fraction.
    enpl double
);
