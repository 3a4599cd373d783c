-- The loads that count: made by the analysis date, not withdrawn, and not
-- wholly replaced by a later reading of the same file.
-- Grain: load_id.
with known as (
    select loads.*
    from meta.loads as loads
    cross join core.analysis_date as analysis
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
)

select
    known.load_id,
    known.source,
    known.kind,
    known.file,
    known.arrival,
    -- Where two loads give the same row, the one with the higher number wins.
    row_number() over (order by known.arrival, known.load_id) as precedence,
    -- Whether no later version of the file has been loaded.
    known.load_id = max(known.load_id) over (
        partition by known.source, known.file
    ) as is_latest,
    known.fields,
    known.attributes,
    known.first_month,
    known.last_month,
    known.has_balances,
    known.extract_date,
    known.restates
from known
where not exists (
    select 1
    from known as later
    where
        later.source = known.source
        and later.load_id > known.load_id
        and case
            when later.file <> known.file
                -- Renamed, and then read under new settings.
                then
                    later.file_hash = known.file_hash
                    and later.settings_hash <> known.settings_hash
            when later.file_hash = known.file_hash then true
            else
                later.kind not in
                ('snapshots', 'loans', 'schedule', 'payments')
        end
)
