-- Recoveries, interest and fees, summed in the one pass over their rows. A loan
-- keeps a row of its own if it has a recovery, or a total that fell.
-- No key: the rows are sums over the other columns.
with cash as (
    select
        loan_key,
        period_index,
        recovered_amount,
        interest_amount,
        fee_amount,
        interest_rises,
        fallen_column,
        load_id,
        line
    from core.tape_cash

    union all

    select
        loan_key,
        period_index,
        recovered_amount,
        interest_amount,
        fee_amount,
        null as interest_rises,
        null as fallen_column,
        load_id,
        line
    from core.outcome_cash

    union all

    select
        loan_key,
        period_index,
        recovered_amount,
        interest_amount,
        fee_amount,
        null as interest_rises,
        null as fallen_column,
        load_id,
        line
    from core.payment_cash
),

placed as (
    select
        lives.loan_key,
        cash.period_index,
        cash.recovered_amount,
        cash.interest_amount,
        cash.fee_amount,
        cash.interest_rises,
        cash.fallen_column,
        cash.load_id,
        cash.line,
        lives.source,
        lives.segment_id,
        lives.vintage_index,
        cash.recovered_amount <> 0 or cash.fallen_column is not null
            as is_followed
    from cash
    left join core.restructurings as chained on cash.loan_key = chained.loan_key
    inner join core.loan_lives as lives
        on coalesce(chained.first_key, cash.loan_key) = lives.loan_key
)

select
    -- The loan, if it keeps a row of its own. NULL for a pool of loans.
    if(is_followed, loan_key, null) as loan_key,
    -- With line, the place of such a loan's row.
    if(is_followed, load_id, null) as load_id,
    if(is_followed, line, null) as line,
    source,
    segment_id,
    vintage_index,
    period_index,
    fallen_column,
    -- Rows with a recovery.
    count(nullif(recovered_amount, 0)) as recovery_rows,
    -- Rows with interest.
    count(nullif(interest_amount, 0)) as interest_rows,
    -- Rows of open loans with interest_paid, after an earlier such row.
    count(interest_rises) as compared_rows,
    -- Those on which it is the loan's highest yet.
    count(if(interest_rises, 1, null)) as risen_rows,
    -- Rows with fees.
    count(nullif(fee_amount, 0)) as fee_rows,
    cast(sum(recovered_amount) as decimal(38, 4)) as recovered_amount,
    cast(sum(interest_amount) as decimal(38, 4)) as interest_amount,
    cast(sum(fee_amount) as decimal(38, 4)) as fee_amount
from placed
group by
    if(is_followed, loan_key, null), if(is_followed, load_id, null),
    if(is_followed, line, null), source, segment_id, vintage_index,
    period_index, fallen_column
