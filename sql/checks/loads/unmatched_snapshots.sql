-- Snapshots with no loan, or dated before granting. They are bad rows, and
-- count again once a later load mends the cause.
-- severity: bad_row
with undated as (
    select
        loan_key,
        loan_id
    from core.originations
    where originated_on is null
),

elsewhere as (
    select
        undated.loan_key,
        min(other.lender) as lender
    from core.originations as other
    inner join undated on other.loan_id = undated.loan_id
    where other.originated_on is not null
    group by undated.loan_key
)

select
    snapshots.load_id,
    snapshots.line,
    -- The column at fault.
    if(snapshots.fault = 'early', 'as_of', 'loan_id') as column_name,
    -- What it held.
    if(
        snapshots.fault = 'early',
        cast(snapshots.reported_on as varchar),
        terms.loan_id
    ) as value,
    -- What is wrong, and the way out.
    case snapshots.fault
        when 'lender'
            then 'several lenders use this id; give the tape a lender column'
        when 'early'
            then concat(
                'it is before loan ', terms.loan_id, ' was granted, on ',
                terms.originated_on
            )
        else concat(
            'no file gives this loan''s ',
            case snapshots.fault
                when 'no_loan' then 'originated_on' else 'original_principal'
            end,
            coalesce(
                ' under lender "' || terms.lender || '", but one does under "'
                || elsewhere.lender || '". If they are one lender, spell it '
                || 'one way; if not,',
                ';'
            ),
            ' map that column, or list the loan in a `loans` source. If no ',
            'loan is older than its first row, you may set ',
            'missing_origination = "first_row" under [policy]'
        )
    end as cause,
    -- The row's date.
    snapshots.reported_on as as_of
from core.keyed_snapshots as snapshots
inner join core.originations as terms on snapshots.loan_key = terms.loan_key
left join elsewhere on snapshots.loan_key = elsewhere.loan_key
where
    snapshots.fault is not null
    and snapshots.loan_key in (
        select untidy.loan_key from core.untidy_loans as untidy
    )
