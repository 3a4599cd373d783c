-- A recovery may include interest and costs, but not twice the loss and a tenth
-- of the loan besides. These count as given, and lower the net loss. Check the
-- units, and whether the column is to date or in the source's for_the_month.
-- severity: warning
with excess as (
    select
        losses.*,
        terms.loan_id
    from core.originations as terms
    inner join core.loan_losses as losses on terms.loan_key = losses.loan_key
    where
        losses.recovered_amount
        > 2 * losses.lost_amount + coalesce(terms.original_principal, 0) / 10
),

largest as (
    select
        excess.*,
        cash.load_id,
        cash.line
    from core.pooled_cash as cash
    inner join excess on cash.loan_key = excess.loan_key
    qualify row_number() over (
        partition by excess.loan_key
        order by cash.recovered_amount desc, cash.load_id asc, cash.line asc
    ) = 1
)

select
    -- The loan.
    largest.loan_id as subject,
    -- Its largest recovery's row, and its totals.
    concat(
        'in ', loads.file, ', line ', largest.line, ', loan ', largest.loan_id,
        ' has recovered ', cast(largest.recovered_amount as decimal(38, 2)),
        ' of a loss of ', cast(largest.lost_amount as decimal(38, 2))
    ) as evidence,
    -- Never: collateral can fetch more than the debt.
    false as is_certain
from largest
inner join core.loan_loads as loads on largest.load_id = loads.load_id
