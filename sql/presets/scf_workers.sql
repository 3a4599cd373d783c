-- The summary extract of the US Survey of Consumer Finances: one worker a
-- family, since it does not split earnings between people.
-- kind: workers
-- decimal: .
select
    yy1 as household_id,
    -- The file's name must hold the survey's year, as SCFP2022.csv does.
    regexp_extract(_file, '((19|20)[0-9]{2})[^/]*$', 1) as wave,
    y1 % 10 as implicate,
    'family' as worker_id,
    case edcl
        when 1 then 'edu_no_hs'
        when 2 then 'edu_hs'
        when 3 then 'edu_some_college'
        when 4 then 'edu_bachelor'
    end as worker_type,
    if(
        lf = 1,
        greatest(least(wageinc + greatest(bussefarminc, 0), income), 0),
        0
    ) / 12 as earnings,
    -- In the labour force, but with no occupation.
    if(lf = 1 and occat1 = 4, 1, 0) as is_unemployed
from publisher_file
