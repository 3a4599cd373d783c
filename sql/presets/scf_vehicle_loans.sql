-- The summary extract of the US Survey of Consumer Finances: vehicle loans.
-- kind: household_loans
-- decimal: .
select
    yy1 as household_id,
    -- The file's name must hold the survey's year, as SCFP2022.csv does.
    regexp_extract(_file, '((19|20)[0-9]{2})[^/]*$', 1) as wave,
    y1 % 10 as implicate,
    'vehicle loans' as loan_id,
    'vehicle loans' as portfolio,
    veh_inst as balance,
    payveh1 + payveh2 + payveh3 + payveh4 + payvehm
    + payveo1 + payveo2 + payveom as instalment
from publisher_file
