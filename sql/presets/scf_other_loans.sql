-- The summary extract of the US Survey of Consumer Finances: instalment
-- loans that are for neither vehicles nor studies.
-- kind: household_loans
-- decimal: .
select
    yy1 as household_id,
    -- The file's name must hold the survey's year, as SCFP2022.csv does.
    regexp_extract(_file, '((19|20)[0-9]{2})[^/]*$', 1) as wave,
    y1 % 10 as implicate,
    'other loans' as loan_id,
    'other loans' as portfolio,
    oth_inst as balance,
    payiln1 + payiln2 + payiln3 + payiln4
    + payiln5 + payiln6 + payiln7 as instalment
from publisher_file
