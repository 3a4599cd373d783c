-- The periods that each lender's data covers. Tapes that share a loan count as
-- one tape, as a history and its corrections do. Other tapes are judged
-- separately, so a tape that arrives late does not make its loans vanish.
-- Grain: source × lender × period_index.
with blocks as (
    select
        sightings.source,
        terms.lender,
        sightings.block_index,
        bit_or(sightings.period_bits) as period_bits
    from core.loan_sightings as sightings
    inner join core.originations as terms on sightings.loan_key = terms.loan_key
    anti join core.untidy_loans as untidy
        on sightings.loan_key = untidy.loan_key
    group by sightings.source, terms.lender, sightings.block_index
),

reported as (
    select
        blocks.source,
        blocks.lender,
        batches.period_index
    from blocks
    inner join core.batches as batches
        on blocks.block_index = batches.block_index
    where (blocks.period_bits & batches.period_bit) <> 0
    union distinct
    select
        snapshots.source,
        untidy.lender,
        snapshots.period_index
    from core.keyed_snapshots as snapshots
    inner join core.untidy_loans as untidy
        on snapshots.loan_key = untidy.loan_key
    where snapshots.fault is null
),

members as (
    select
        batches.source,
        coalesce(odd.loan_key, sightings.record_id) as loan_key
    from core.sightings as sightings
    inner join core.batches as batches on sightings.batch_id = batches.batch_id
    left join core.odd_records as odd on sightings.record_id = odd.record_id
    where (select count(distinct tapes.source) from core.batches as tapes) > 1
),

linked as (
    select
        own.source,
        other.source as linked_source
    from members as own
    inner join members as other on own.loan_key = other.loan_key
    union distinct
    select
        source,
        source as linked_source
    from core.batches
),

extracts as (
    select
        outcomes.source,
        outcomes.lender,
        min(outcomes.originated_month // policy.months_per_period)
            as first_index,
        max(outcomes.extract_month // policy.months_per_period) as last_index
    from core.outcomes as outcomes
    cross join meta.policy as policy
    group by outcomes.source, outcomes.lender
    union all
    select
        loans.source,
        loans.lender,
        min(
            (year(loans.originated_on) * 12 + month(loans.originated_on) - 1)
            // policy.months_per_period
        ) as first_index,
        max(
            (year(loans.ends_on) * 12 + month(loans.ends_on) - 1)
            // policy.months_per_period
        ) as last_index
    from core.scheduled_loans as loans
    cross join meta.policy as policy
    group by loans.source, loans.lender
),

covered as (
    select
        linked.source,
        reported.lender,
        reported.period_index
    from reported
    inner join linked on reported.source = linked.linked_source
    union distinct
    select
        source,
        lender,
        unnest(generate_series(first_index, last_index)) as period_index
    from extracts
)

select
    covered.source,
    covered.lender,
    cast(covered.period_index as integer) as period_index,
    -- The next period covered. NULL for the last.
    cast(lead(covered.period_index) over feed as integer) as next_index,
    -- The period in which its loans enter the marts: the book's first, or its
    -- own first if that is more than late_lender_months later.
    cast(if(
        (
            min(covered.period_index) over feed
            - min(covered.period_index) over ()
        )
        * policy.months_per_period > policy.late_lender_months,
        min(covered.period_index) over feed,
        min(covered.period_index) over ()
    ) as integer) as start_index
from covered
cross join meta.policy as policy
window feed as (
    partition by covered.source, covered.lender order by covered.period_index
)
