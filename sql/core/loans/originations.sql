-- Each loan's terms when it was granted. Each column comes from the loan's
-- highest-ranked record that has a value for it.
-- Grain: loan_key, whether or not the loan has a snapshot.
with merged as (
    select
        loan_key,
        lender,
        loan_id,
        arg_min(originated_on, place) as originated_on,
        arg_min(original_principal, place) as original_principal,
        arg_min(term_months, place) as term_months,
        arg_min(interest_rate, place) as interest_rate,
        arg_min(predicted_pd, place) as predicted_pd,
        arg_min(seen_on, place) as seen_on,
        arg_min(seen_principal, place) as seen_principal,
        arg_min(attributes, place) filter (where kind = 'snapshots')
            as tape_attributes,
        arg_min(attributes, place) filter (where kind <> 'snapshots')
            as file_attributes,
        not bool_and(is_replaced) as is_current
    from core.rival_records
    group by loan_key, lender, loan_id
),

-- A loan's other files add the attributes that its first one lacks.
outranked as (
    select
        loan_key,
        place,
        unnest(map_entries(attributes)) as entry
    from core.rival_records
    where kind <> 'snapshots' and not is_replaced and place > 1
),

chosen as (
    select
        loan_key,
        entry['key'] as attribute,
        arg_min(entry['value'], place) as value
    from outranked
    group by loan_key, entry['key']
),

added as (
    select
        loan_key,
        map_from_entries(list(row(attribute, value))) as attributes
    from chosen
    group by loan_key
),

stated as (
    select
        merged.loan_key,
        merged.lender,
        merged.loan_id,
        merged.originated_on,
        merged.original_principal,
        merged.term_months,
        merged.interest_rate,
        merged.predicted_pd,
        merged.seen_on,
        merged.seen_principal,
        map_concat(
            merged.tape_attributes, added.attributes, merged.file_attributes
        ) as attributes,
        merged.is_current
    from merged
    left join added on merged.loan_key = added.loan_key

    union all

    select
        ids.loan_key,
        ids.lender,
        records.loan_id,
        records.originated_on,
        records.original_principal,
        records.term_months,
        records.interest_rate,
        records.predicted_pd,
        records.seen_on,
        records.seen_principal,
        records.attributes,
        not records.is_replaced as is_current
    from core.loan_records as records
    inner join core.loan_keys as ids on records.record_id = ids.loan_key
    where ids.has_one_record
),

typed as (
    select
        stated.*,
        limited.loan_key is not null or coalesce(
            try_cast(stated.attributes['credit_limit'] as double) > 0, false
        ) as is_revolving,
        -- A card's first balance is no amount lent, unless the config says so.
        not is_revolving or policy.infers_card_principal
        or coalesce(stated.term_months > 0, false) as takes_first_balance
    from stated
    cross join meta.policy as policy
    left join core.limited_loans as limited
        on stated.loan_key = limited.loan_key
)

select
    stated.loan_key,
    stated.lender,
    stated.loan_id,
    coalesce(
        stated.originated_on,
        implied.originated_on,
        if(policy.missing_origination = 'first_row', stated.seen_on, null),
        if(stated.is_revolving, coalesce(tapes.eve, stated.seen_on), null)
    ) as originated_on,
    coalesce(
        if(
            stated.is_revolving and stated.original_principal = 0,
            null,
            stated.original_principal
        ),
        implied.original_principal,
        if(
            policy.missing_origination = 'first_row'
            and stated.takes_first_balance
            and stated.original_principal is null,
            stated.seen_principal,
            null
        )
    ) as original_principal,
    stated.term_months,
    stated.interest_rate,
    stated.predicted_pd,
    stated.attributes,
    -- Whether it is a card or a credit line: a file gives it a limit.
    stated.is_revolving,
    -- Whether it is a card on the first tape with no opening date, and so of
    -- unknown age.
    stated.is_revolving and stated.originated_on is null
    and tapes.eve is not null and not (
        policy.missing_origination = 'first_row' and stated.takes_first_balance
    ) as is_undated,
    -- False if only replaced versions of files name the loan.
    stated.is_current,
    -- Whether its granting date or original principal is from its first row or
    -- its schedule.
    (
        policy.missing_origination = 'first_row' or implied.loan_key is not null
        or stated.is_revolving
    ) and (
        stated.originated_on is null
        or stated.original_principal is null
        and stated.seen_principal is not null and stated.takes_first_balance
    ) as is_inferred
from typed as stated
left join core.implied_originations as implied
    on stated.loan_key = implied.loan_key
cross join meta.policy as policy
left join core.first_tapes as tapes
    on
        stated.lender = tapes.stated_lender
        and (year(stated.seen_on) * 12 + month(stated.seen_on) - 1)
        // policy.months_per_period = tapes.period_index
