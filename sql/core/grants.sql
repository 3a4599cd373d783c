-- Each loan as granted. A loan file outranks a tape, and its latest version
-- wins. On a tape, the earliest row that has a value wins.
-- Grain: loan, whether or not it has a snapshot.
with ranked as (
    select
        records.*,
        ids.loan_key,
        ids.lender,
        row_number() over (
            partition by ids.loan_key
            order by
                records.is_replaced asc,
                records.seen_on asc nulls first,
                records.precedence desc
        ) as place
    from core.loan_records as records
    inner join core.loan_keys as ids
        on
            records.stated_lender = ids.stated_lender
            and records.loan_id = ids.loan_id
),

merged as (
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
    from ranked
    group by loan_key, lender, loan_id
),

-- A loan's other files add the attributes that its first one lacks.
outranked as (
    select
        loan_key,
        place,
        unnest(map_keys(attributes)) as attribute,
        unnest(map_values(attributes)) as value
    from ranked
    where kind <> 'snapshots' and not is_replaced and place > 1
),

chosen as (
    select
        loan_key,
        attribute,
        arg_min(value, place) as value
    from outranked
    group by loan_key, attribute
),

added as (
    select
        loan_key,
        map_from_entries(list(row(attribute, value))) as attributes
    from chosen
    group by loan_key
)

select
    merged.loan_key,
    merged.lender,
    merged.loan_id,
    coalesce(
        merged.originated_on,
        implied.originated_on,
        if(policy.missing_origination = 'first_row', merged.seen_on, null)
    ) as originated_on,
    coalesce(
        merged.original_principal,
        implied.original_principal,
        if(
            policy.missing_origination = 'first_row',
            merged.seen_principal,
            null
        )
    ) as original_principal,
    merged.term_months,
    merged.interest_rate,
    merged.predicted_pd,
    map_concat(merged.tape_attributes, added.attributes, merged.file_attributes)
        as attributes,
    -- False if only replaced versions of files name the loan.
    merged.is_current,
    -- Whether its granting date or original principal is from its first row or
    -- its schedule.
    (
        policy.missing_origination = 'first_row' or implied.loan_key is not null
    ) and (
        merged.originated_on is null
        or merged.original_principal is null
        and merged.seen_principal is not null
    ) as is_inferred
from merged
left join added on merged.loan_key = added.loan_key
left join core.implied_grants as implied on merged.loan_key = implied.loan_key
cross join meta.policy as policy
