-- What the live loads say of loans at granting.
-- Grain: row of core.loaded_loans.
-- kind: view
select
    loaded.load_id,
    loaded.line,
    loaded.stated_lender,
    loaded.loan_id,
    loaded.originated_on,
    loaded.original_principal,
    loaded.term_months,
    loaded.interest_rate,
    loaded.predicted_pd,
    loaded.attributes,
    loaded.seen_on,
    loaded.seen_principal,
    loads.source,
    loads.kind,
    loads.precedence,
    -- Whether a later version of its file stands in its place. Such a record
    -- serves only a loan that has no other.
    case
        when loads.kind <> 'snapshots' then not loads.is_latest
        else exists (
            select 1
            from core.restated_months as spans
            where
                spans.load_id = loaded.load_id
                and coalesce(
                    loaded.stated_lender in ('', spans.stated_lender), true
                )
                and loaded.seen_on
                between spans.restated_from and spans.restated_to
        )
    end as is_replaced
from core.loaded_loans as loaded
inner join core.live_loads as loads on loaded.load_id = loads.load_id
