create schema if not exists model_inputs;

-- The result tables of users' own models.
-- Grain: table_name.
create table meta.own_results (
    -- The table's name in `results` and in `history`.
    table_name varchar not null,
    -- The model that writes it, in lower case.
    model varchar not null,
    -- The function that last wrote it, as `module:function`.
    kind varchar not null,
    -- The columns by which the rows of two runs are paired.
    key varchar[] not null
);
