-- The summary extract of the US Survey of Consumer Finances: card balances.
-- kind: household_loans
-- decimal: .
select
    yy1 as household_id,
    -- The file's name must hold the survey's year, as SCFP2022.csv does.
    regexp_extract(_file, '((19|20)[0-9]{2})[^/]*$', 1) as wave,
    y1 % 10 as implicate,
    'cards' as loan_id,
    'cards' as portfolio,
    ccbal as balance,
    -- The minimum payment that the publisher assumes.
    0.025 * ccbal as instalment
from publisher_file
