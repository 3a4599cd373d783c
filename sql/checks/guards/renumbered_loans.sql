-- Loans seem to have been given new ids, so that each counts as lent twice. Add
-- a source of kind = "renumbering": a file with the columns loan_id and
-- former_id, and a row for each such loan.
with loans as (
    select
        lives.lender,
        terms.loan_id,
        lives.first_index,
        lives.closing_index is not null as is_closed,
        coalesce(lives.closing_index, lives.last_index) as end_index,
        coalesce(lives.vanished_index, lives.last_index + 1) as gone_index,
        lives.first_index > book.first_index
        and (lives.first_index > lives.vintage_index or terms.is_inferred)
            as is_late,
        lives.first_index > lives.vintage_index + 1 as is_old,
        lives.closing_index is not null or lives.last_index < book.last_index
            as has_left,
        -- With no terms to go by, ids are alike from their first digit above 0.
        if(
            terms.is_inferred,
            hash(lives.lender, coalesce(
                nullif(regexp_extract(terms.loan_id, '[1-9].*', 0), ''),
                terms.loan_id
            )),
            hash(lives.lender, terms.originated_on, terms.original_principal)
        ) as likeness,
        terms.is_inferred
    from core.loan_lives as lives
    inner join core.originations as terms on lives.loan_key = terms.loan_key
    cross join core.book as book
),

joined as (
    select
        lender,
        likeness,
        is_inferred,
        first_index as period_index,
        count(*) as loans,
        min(loan_id) as loan_id,
        sum(sum(if(is_old, 1, 0))) over (partition by lender, first_index)
            as old_loans
    from loans
    where is_late
    group by lender, likeness, is_inferred, first_index
),

-- Each late loan beside the like ones that were on the tape when it came. A new
-- id may start beside the old one's last row, or follow it.
compared as (
    select
        joined.*,
        if(
            loans.has_left
            and joined.period_index in (loans.end_index, loans.gone_index),
            loans.loan_id,
            null
        ) as former_id,
        loans.is_closed
    from loans
    inner join joined on loans.likeness = joined.likeness
    where
        loans.first_index < joined.period_index
        and loans.gone_index >= joined.period_index
),

twins as (
    select
        lender,
        period_index,
        is_inferred,
        loan_id,
        old_loans,
        loans as joined_loans,
        min(former_id) as former_id,
        least(loans, count(former_id)) as loans,
        least(loans, count(if(is_closed, null, former_id))) as vanished_loans,
        -- Where many loans have the same terms, a few match by chance.
        least(loans, count(former_id)) * 2 >= count(*) as is_telling
    from compared
    group by
        lender, likeness, period_index, is_inferred, loan_id, loans, old_loans
),

counted as (
    select
        lender,
        period_index,
        bool_and(is_inferred) as is_inferred,
        max(old_loans) as old_loans,
        sum(joined_loans) as joined_loans,
        sum(loans) as loans,
        sum(vanished_loans) as vanished_loans,
        sum(if(is_telling, loans, 0)) as telling_loans,
        min(if(loans > 0, loan_id, null)) as loan_id,
        arg_min(former_id, if(loans > 0, loan_id, null)) as former_id
    from twins
    group by lender, period_index
)

select
    -- The last day of the period in which the new ids appear.
    cast(periods.as_of as varchar) as subject,
    -- How many loans, their likeness, and an example.
    concat(
        'at ', periods.as_of, ', ', counted.loans, ' new ids',
        ' of lender ' || nullif(counted.lender, ''), ' have the ',
        if(
            counted.is_inferred,
            'digits',
            'granting date and original principal'
        ),
        ' of loans that have just left the tape, as ', counted.loan_id,
        ' has those of ', counted.former_id
    ) as evidence,
    -- Whether it stops the refresh. Loans may well close as others arrive, a
    -- month after their granting.
    counted.telling_loans >= 2
    and counted.vanished_loans + counted.old_loans > 0
    and counted.telling_loans * 2 > counted.joined_loans
    and counted.telling_loans * 2 > least(counted.old_loans, 19) as is_certain
from counted
inner join core.periods as periods
    on counted.period_index = periods.period_index
where
    counted.loans * 2 > counted.joined_loans
    and (
        greatest(counted.vanished_loans, counted.telling_loans) >= 3
        or counted.telling_loans >= if(counted.vanished_loans > 0, 1, 2)
        and counted.loans * 2 > counted.old_loans
    )
