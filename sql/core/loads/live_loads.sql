-- The loads that count: made by the analysis date, not withdrawn, and not
-- wholly replaced by a later load.
-- Grain: load_id.
with known as (
    select
        loads.*,
        sources.change_replaces
    from meta.loads as loads
    cross join core.analysis_date as analysis
    left join meta.sources as sources on loads.source = sources.source
    where
        coalesce(loads.loaded_at <= analysis.known_at, true)
        and not exists (
            select 1
            from meta.withdrawals as withdrawals
            where
                withdrawals.load_id = loads.load_id
                and coalesce(
                    withdrawals.withdrawn_at <= analysis.known_at, true
                )
                and (
                    withdrawals.restored_at is null
                    or withdrawals.restored_at > analysis.known_at
                )
        )
),

corrected as (
    select
        file_id,
        unnest(corrects) as load_id
    from known
),

replaced as (
    select known.load_id
    from known
    inner join known as later
        on known.file_id = later.file_id and known.load_id < later.load_id
    where
        later.file_hash = known.file_hash
        or coalesce(
            later.change_replaces = 'file',
            later.kind not in ('snapshots', 'loans', 'schedule', 'payments')
        )

    union all

    select known.load_id
    from known
    inner join corrected on known.load_id = corrected.load_id
    where known.change_replaces is null or known.file_id <> corrected.file_id
)

select
    load_id,
    source,
    kind,
    file,
    arrival,
    -- Where two loads give the same row, the one with the higher number wins.
    row_number() over (order by arrival, load_id) as precedence,
    -- Whether no later version of the file has been loaded.
    load_id = max(load_id) over (partition by file_id) as is_latest,
    fields,
    attributes,
    first_month,
    last_month,
    has_balances,
    extract_date,
    restates,
    file_id,
    change_replaces,
    for_the_month
from known
where load_id not in (select replaced.load_id from replaced) -- noqa: RF03
