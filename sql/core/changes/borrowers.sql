-- The loans that default and cure together. A lender's ids are its own.
-- Grain: loan_key, if the policy has a probation or goes by borrower.
with named as (
    select
        terms.loan_key,
        terms.lender,
        if(
            policy.default_level = 'borrower',
            nullif(terms.attributes['borrower_id'], '0'),
            null
        ) as borrower_id
    from core.originations as terms
    cross join meta.policy as policy
    where policy.probation_months > 0 or policy.default_level = 'borrower'
)

select
    loan_key,
    -- The lowest loan_key of its borrower, or its own if it stands alone.
    if(
        borrower_id is null,
        loan_key,
        min(loan_key) over (partition by lender, borrower_id)
    ) as borrower_key
from named
