-- What each loan's `replaces` names, among its lender's loans. If the book is
-- split by a column of that name, it is a label like any other.
-- Grain: loan_key, for loans with a value.
with wanted as (
    select known.attribute
    from core.attributes as known
    anti join meta.segments as segments on known.attribute = segments.segment_by
    where known.attribute = 'replaces'
),

-- A loan's first record may be from before its tape had the column.
stated as (
    select
        terms.loan_key,
        0 as place,
        terms.attributes[wanted.attribute] as replaces
    from core.originations as terms
    cross join wanted
    where terms.is_current
    union all
    select
        records.loan_key,
        records.place,
        records.attributes[wanted.attribute] as replaces
    from core.rival_records as records
    cross join wanted
    where not records.is_replaced
),

chosen as (
    select
        loan_key,
        arg_min(replaces, place) as replaces
    from stated
    where replaces is not null
    group by loan_key
),

named as (
    select
        terms.loan_key,
        terms.lender,
        terms.loan_id,
        terms.originated_on,
        terms.original_principal,
        chosen.replaces,
        -- A column of whole numbers with blanks is often saved as 17.0.
        coalesce(
            nullif(regexp_extract(chosen.replaces, '^([0-9]+)[.]0$', 1), ''),
            chosen.replaces
        ) as plain_id
    from core.originations as terms
    inner join chosen on terms.loan_key = chosen.loan_key
),

spellings as (
    select
        named.loan_key,
        named.lender,
        0 as place,
        coalesce(renumbered.loan_id, named.plain_id) as loan_id
    from named
    left join core.former_ids as renumbered
        on
            named.plain_id = renumbered.former_id
            and renumbered.lender in ('', named.lender)
    union all
    select
        loan_key,
        lender,
        1 as place,
        replaces as loan_id
    from named
),

found as (
    select
        spellings.loan_key,
        arg_min(terms.loan_key, spellings.place) as replaced_key
    from core.originations as terms
    inner join spellings
        on terms.lender = spellings.lender and terms.loan_id = spellings.loan_id
    where terms.is_current
    group by spellings.loan_key
)

select
    named.loan_key,
    named.lender,
    named.loan_id,
    -- The id of the loan that it replaces, as stated.
    named.replaces,
    -- That loan's key. NULL if there is no such loan.
    found.replaced_key,
    -- Whether an earlier or larger loan replaces the same one.
    found.replaced_key is not null and row_number() over (
        partition by found.replaced_key
        order by
            named.originated_on asc,
            named.original_principal desc,
            named.loan_id asc
    ) > 1 as is_second
from named
left join found on named.loan_key = found.loan_key
-- Tapes often fill blanks with 0.
where found.replaced_key is not null or named.plain_id <> '0'
