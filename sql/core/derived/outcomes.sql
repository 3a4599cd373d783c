-- The months in which each loan of an `outcomes` source was granted, last paid
-- and closed, as counts (year × 12 + month − 1). A loan that a tape also
-- reports is left out, since the tape gives its history.
-- Grain: loan_key.
with latest as (
    select
        loaded.*,
        loads.source,
        loads.arrival,
        loads.extract_date,
        ids.loan_key,
        ids.lender
    from core.loaded_outcomes as loaded
    inner join core.loan_loads as loads on loaded.load_id = loads.load_id
    inner join core.loan_keys as ids
        on
            loaded.stated_lender = ids.stated_lender
            and loaded.loan_id = ids.loan_id
    left join core.loaded_filings as filings
        on loaded.load_id = filings.load_id and loaded.line = filings.line
    qualify row_number() over (
        partition by ids.loan_key
        order by filings.filed desc nulls last, loads.precedence desc
    ) = 1
),

months as (
    select
        latest.*,
        year(terms.originated_on) * 12 + month(terms.originated_on) - 1
            as originated_month,
        year(latest.last_paid_on) * 12 + month(latest.last_paid_on) - 1
            as paid_month,
        year(latest.closed_on) * 12 + month(latest.closed_on) - 1
            as closed_month,
        year(latest.extract_date) * 12 + month(latest.extract_date) - 1
            as stated_month
    from latest
    inner join core.originations as terms on latest.loan_key = terms.loan_key
    anti join core.loan_sightings as sightings
        on latest.loan_key = sightings.loan_key
),

-- An unpaid loan is in default from the fourth month, and lost in the fifth.
closings as (
    select
        *,
        case
            when status = 'repaid' then coalesce(closed_month, paid_month)
            when status in ('written_off', 'sold')
                then coalesce(
                    closed_month, coalesce(paid_month, originated_month) + 5
                )
        end as due_closing_month,
        greatest(originated_month, paid_month, closed_month) as latest_month
    from months
),

-- If the config gives no extract_date, the latest date in the files stands in.
-- If every loan is closed, the last closing does, since a later date can then
-- make no loan late.
extracts as (
    select
        *,
        coalesce(
            stated_month,
            case
                when bool_and(due_closing_month is not null) over delivery
                    then max(due_closing_month) over delivery
                else max(latest_month) over delivery
            end
        ) as extract_month,
        -- A stray date does not make the file later than its extract_date.
        if(
            avg(if(latest_month > stated_month, 1, 0)) over delivery > 0.01,
            max(latest_month) over delivery,
            null
        ) as later_month
    from closings
    window delivery as (partition by source, arrival)
)

select
    loan_key,
    lender,
    source,
    load_id,
    line,
    status,
    principal,
    lost_principal,
    sale_proceeds,
    recovered,
    interest_paid,
    fees_paid,
    -- The month of granting.
    originated_month,
    -- The month of the last payment before closing; of granting if none.
    least(
        coalesce(
            paid_month,
            case when status = 'repaid' then closed_month end,
            originated_month
        ),
        due_closing_month
    ) as paid_month,
    -- The month of closing. The file says that the loan is closed, so an
    -- assumed month is no later than known_month. NULL for an open loan.
    case
        when
            closed_month is null
            and due_closing_month > coalesce(later_month, extract_month)
            and latest_month <= coalesce(later_month, extract_month)
            then coalesce(later_month, extract_month)
        else due_closing_month
    end as closing_month,
    -- The month of the extract, which ends the loan's history.
    extract_month,
    -- The month in which the status held: the extract's, unless the file's own
    -- dates run later.
    coalesce(later_month, extract_month) as known_month,
    -- Whether the config gave no extract_date.
    stated_month is null as is_extract_assumed
from extracts
where originated_month <= extract_month
