-- A view over DuckDB's catalogue, so that it cannot fall behind the tables.
create or replace view meta.dictionary as
with recursive home as (
    -- The warehouse may be attached to another database, or beside one.
    select arg_max(database_name, database_name = current_database()) as name
    from duckdb_views()
    where schema_name = 'meta' and view_name = 'dictionary'
),

tables as (
    select
        table_oid,
        comment
    from duckdb_tables()
    union all
    select
        view_oid,
        comment
    from duckdb_views()
),

columns as materialized (
    select
        fields.*,
        fields.schema_name || '.' || fields.table_name as relation,
        tables.comment as table_description,
        built.file,
        built.reads
    from duckdb_columns() as fields
    inner join home on fields.database_name = home.name
    inner join tables on fields.table_oid = tables.table_oid
    left join meta.relations as built
        on fields.schema_name || '.' || fields.table_name = built.name
    where not fields.internal
),

-- A column that is only passed on keeps its input's comment. So the comment
-- leads back to the file that computes it.
handed as (
    select
        own.relation,
        own.column_name,
        arg_min(given.relation, list_position(own.reads, given.relation))
            as input
    from columns as own
    inner join columns as given
        on own.column_name = given.column_name and own.comment = given.comment
    where list_contains(own.reads, given.relation) and given.file is not null
    group by own.relation, own.column_name
),

traced as (
    select
        relation,
        column_name,
        relation as origin,
        0 as steps
    from columns
    union all
    select
        traced.relation,
        traced.column_name,
        handed.input as origin,
        traced.steps + 1 as steps
    from traced
    inner join handed
        on
            traced.origin = handed.relation
            and traced.column_name = handed.column_name
),

origins as (
    select
        traced.relation,
        traced.column_name,
        arg_max(built.file, traced.steps) as file
    from traced
    inner join meta.relations as built on traced.origin = built.name
    group by traced.relation, traced.column_name
)

select
    columns.schema_name,
    columns.table_name,
    columns.column_name,
    columns.column_index,
    columns.data_type,
    columns.comment as description,
    case
        when own.kind is not null then own.kind
        when columns.schema_name in ('results', 'history')
            then 'models/' || split_part(columns.table_name, '_', 1) || '/'
        else origins.file
    end as defined_in,
    columns.table_description
from columns
left join origins
    on
        columns.relation = origins.relation
        and columns.column_name = origins.column_name
left join meta.own_results as own
    on
        columns.schema_name in ('results', 'history')
        and columns.table_name = own.table_name
order by columns.schema_name, columns.table_name, columns.column_index;

comment on view meta.dictionary is
'What each column of each table and view means, yours included. Grain: column.';
comment on column meta.dictionary.schema_name is
'The schema that holds the table, such as `marts`.';
comment on column meta.dictionary.table_name is
'The table or view, without its schema.';
comment on column meta.dictionary.column_name is
'The column that the row describes.';
comment on column meta.dictionary.column_index is
'Its place in the table, from 1.';
comment on column meta.dictionary.data_type is
'Its type, as DuckDB names it.';
comment on column meta.dictionary.description is
'What it means. A rate''s gives its formula.';
comment on column meta.dictionary.defined_in is
'The SQL file or model that computes it. NULL for what is only stored.';
comment on column meta.dictionary.table_description is
'What the table holds, and what one of its rows is.';
