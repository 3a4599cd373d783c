-- What was granted, as sums that add up across every key.
-- Grain: source × lender × segment_id × vintage_index × entry_index.
select
    lives.source,
    lives.lender,
    lives.segment_id,
    lives.vintage_index,
    lives.entry_index,
    lives.is_survivor,
    -- Loans granted.
    count(*) as loans,
    -- Those whose original principal is known.
    count(lives.original_principal) as loans_with_principal,
    sum(lives.original_principal) as original_principal,
    -- Those that are cards or credit lines.
    count(if(lives.is_revolving, 1, null)) as revolving_loans,
    -- Those of unknown age.
    count(if(lives.is_undated, 1, null)) as undated_loans,
    -- The period in which the last of them closed, or else the book's last.
    max(coalesce(lives.ending_index, book.last_index)) as open_to_index
from core.loan_lives as lives
cross join core.book as book
group by
    lives.source, lives.lender, lives.segment_id, lives.vintage_index,
    lives.entry_index, lives.is_survivor
