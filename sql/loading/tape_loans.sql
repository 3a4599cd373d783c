-- What a tape says of its loans at granting, for core.loaded_loans.
-- Grain: load × loan × set of fixed values.
with versions as (
    select
        load_id,
        stated_lender,
        loan_id,
        originated_on,
        original_principal,
        term_months,
        interest_rate,
        predicted_pd,
        arg_min(line, as_of) as line,
        min(as_of) as seen_on,
        arg_min(principal, as_of) as seen_principal
    from accepted
    group by
        load_id, stated_lender, loan_id, originated_on, original_principal,
        term_months, interest_rate, predicted_pd, segments_hash
)

select
    versions.*,
    staged.attributes
from versions
inner join staged
    on versions.load_id = staged.load_id and versions.line = staged.line
