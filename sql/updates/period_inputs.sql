-- What each period of core.pooled_moves is worked out from, found without
-- reading the tapes. Anything that changes a loan's row in a period must change
-- the hash of that period or of an earlier one.
-- Grain: period_index.
with inputs as (
    -- Period 0 comes before any real one, so it holds what affects them all.
    select
        0 as period_index,
        hash(has_balances, default_event_dpd) as input_hash
    from core.book

    union all

    -- Stored snapshots never change, so it is enough to hash their batch.
    select
        period_index,
        hash('batch', batch_id, precedence) as input_hash
    from core.batches
    where not is_restated

    union all

    select
        batches.period_index,
        hash(odd) as input_hash -- noqa: RF02
    from core.sightings as sightings
    inner join core.odd_records as odd on sightings.record_id = odd.record_id
    inner join core.batches as batches on sightings.batch_id = batches.batch_id

    union all

    select
        derived.period_index,
        hash(derived) as input_hash -- noqa: RF03
    from core.derived_snapshots as derived

    union all

    select
        first_index as period_index,
        hash('replaces', loan_key, first_key, earlier_loss) as input_hash
    from core.restructurings
    where loan_key <> first_key

    union all

    select
        replaced_index as period_index,
        hash('replaced', loan_key) as input_hash
    from core.restructurings
    where replaced_index is not null

    union all

    select
        period_index,
        hash('held', loan_key) as input_hash
    from core.held_defaults

    union all

    -- The lender goes in twice, for the reason in core.loan_combinations.
    select
        least(entry_index, first_index) as period_index,
        hash(
            loan_key, lender, segment_id, originated_month, original_principal,
            term_months, interest_rate, vintage_index, entry_index, first_index,
            is_survivor, is_revolving, '....' || lender
        ) as input_hash
    from core.loan_lives

    union all

    select
        ending_index as period_index,
        hash(loan_key, closing_index, vanished_index) as input_hash
    from core.loan_lives
    where ending_index is not null
)

select
    period_index,
    cast(sum(hash(input_hash)) as varchar) as inputs_hash
from inputs
group by period_index
