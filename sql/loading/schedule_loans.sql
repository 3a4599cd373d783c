-- What a schedule says of its loans at granting, for core.loaded_loans.
-- Grain: load_id × stated_lender × loan_id.
select
    load_id,
    stated_lender,
    loan_id,
    arg_min(line, due_on) as line,
    arg_min(originated_on, due_on) as originated_on,
    arg_min(original_principal, due_on) as original_principal,
    arg_min(term_months, due_on) as term_months,
    arg_min(interest_rate, due_on) as interest_rate,
    arg_min(predicted_pd, due_on) as predicted_pd,
    arg_min(attributes, due_on) as attributes,
    min(due_on) as seen_on,
    sum(principal_due) as seen_principal
from accepted
group by load_id, stated_lender, loan_id
