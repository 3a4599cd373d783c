-- The models with rows in a table of results, and how each was fitted.
select
    models.model,
    models.is_stale,
    runs.parameters
from (
    select distinct
        model,
        run_id
    from query_table(coalesce(getvariable('report_table'), 'results.apc_info'))
) as fitted
inner join meta.models on fitted.model = models.model
inner join meta.runs on fitted.run_id = runs.run_id
order by models.model
